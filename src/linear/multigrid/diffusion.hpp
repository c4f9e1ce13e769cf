#pragma once

#include "support/memory.hpp"
#include "support/sparse_rows.hpp"

namespace orthant::detail::multigrid {

/// Whether A is like a discretized scalar diffusion, which is what the hierarchy is made for:
/// positive diagonals, little weight in positive off-diagonal entries, and row sums that are not
/// far below zero. Rows with equal bounds do not count.
bool is_like_diffusion(const SparseRows& A, const Vector& lower, const Vector& upper);

/// Whether a sample of the rows is symmetric, apart from decoupled unknowns. The cycle and its
/// Krylov method tolerate a few rows that are not.
bool looks_symmetric(const SparseRows& A, const Buffer<char>& decoupled);

}  // namespace orthant::detail::multigrid
