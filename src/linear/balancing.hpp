#pragma once

#include <cmath>

#include "support/sparse_rows.hpp"

namespace orthant::detail {

/// The 1-norm of a row of A diag(units).
inline double row_norm(const SparseRows& A, Index row, const Vector& units) {
  double total = 0;
  for (int k = A.starts[row]; k < A.starts[row + 1]; ++k) {
    total += std::abs(A.values[k]) * units[A.columns[k]];
  }
  return total;
}

/// Factors for A's columns that give them nearly equal norms once the rows have norm 1, by a few
/// sweeps of Sinkhorn's iteration. They do not depend on the scale of the rows.
inline Vector balancing_units(const SparseRows& A) {
  Vector units = Vector::Ones(A.size);
  Vector sums(A.size);
  for (int sweep = 0; sweep < 3; ++sweep) {
    sums.setZero();
    for (Index i = 0; i < A.size; ++i) {
      const double norm = row_norm(A, i, units);
      for (int k = A.starts[i]; k < A.starts[i + 1] && norm > 0; ++k) {
        sums[A.columns[k]] += std::abs(A.values[k]) / norm;
      }
    }
    for (Index j = 0; j < A.size; ++j) {
      if (sums[j] > 0) units[j] = std::clamp(1 / sums[j], 1e-12, 1e12);
    }
  }
  return units;
}

}  // namespace orthant::detail
