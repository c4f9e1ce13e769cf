#pragma once

#include "support/sparse_rows.hpp"

namespace orthant::detail {

/// Whether a row has a nonzero diagonal and nothing else, as a Dirichlet row does. Such a row
/// decides its unknown alone, so its column can be moved to the right-hand side.
inline bool is_isolated(const SparseRows& A, Index row) {
  bool has_diagonal = false;
  for (int k = A.starts[row]; k < A.starts[row + 1]; ++k) {
    if (A.values[k] == 0) continue;
    if (A.columns[k] != row) return false;
    has_diagonal = true;
  }
  return has_diagonal;
}

/// Whether A is symmetric up to rounding, apart from the columns of isolated rows.
bool is_symmetric(const SparseRows& A);

}  // namespace orthant::detail
