#include "linear/transposed_pattern.hpp"

#include <numeric>

#include "support/parallel.hpp"

namespace orthant::detail {

void TransposedPattern::assign(const SparseRows& A) {
  // Counted two places ahead, so that filling leaves each column's start in its own place.
  starts_.assign(A.size + 2, 0);
  entries_.resize(A.entries());
  for (int k = 0; k < A.entries(); ++k) ++starts_[A.columns[k] + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (int i = 0; i < A.size; ++i) {
    for (int k = A.starts[i]; k < A.starts[i + 1]; ++k) {
      entries_[starts_[A.columns[k] + 1]++] = {i, k};
    }
  }
}

void TransposedPattern::multiply(const SparseRows& A, const Vector& x, Vector& out) const {
  allocate(out, A.size);
  parallel_blocks(A.size, [&](Index begin, Index end) {
    for (Index j = begin; j < end; ++j) {
      double sum = 0;
      for (int k = starts_[j]; k < starts_[j + 1]; ++k) {
        sum += A.values[entries_[k].position] * x[entries_[k].row];
      }
      out[j] = sum;
    }
  });
}

}  // namespace orthant::detail
