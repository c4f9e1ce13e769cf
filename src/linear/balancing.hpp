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

/// What is made equal among the rows, and among the columns. A matrix with a few long rows has no
/// scaling with equal sums, and the factors of its two kinds of unknown drift far apart.
enum class Balance { sums, means };

/// Factors for A's columns, by a few sweeps of Sinkhorn's iteration on the entries' magnitudes.
/// They do not depend on the scale of the rows.
inline Vector balancing_units(const SparseRows& A, Balance balance) {
  Vector row_counts = Vector::Constant(A.size, balance == Balance::sums ? 1 : 0);
  Vector column_counts = row_counts;
  for (Index i = 0; i < A.size && balance == Balance::means; ++i) {
    for (int k = A.starts[i]; k < A.starts[i + 1]; ++k) {
      if (A.values[k] == 0) continue;
      ++row_counts[i];
      ++column_counts[A.columns[k]];
    }
  }
  Vector units = Vector::Ones(A.size);
  Vector sums(A.size);
  for (int sweep = 0; sweep < 3; ++sweep) {
    sums.setZero();
    for (Index i = 0; i < A.size; ++i) {
      const double mean = row_norm(A, i, units) / row_counts[i];
      for (int k = A.starts[i]; k < A.starts[i + 1] && mean > 0; ++k) {
        sums[A.columns[k]] += std::abs(A.values[k]) / mean;
      }
    }
    for (Index j = 0; j < A.size; ++j) {
      if (sums[j] > 0) units[j] = std::clamp(column_counts[j] / sums[j], 1e-12, 1e12);
    }
  }
  return units;
}

}  // namespace orthant::detail
