#pragma once

#include "support/memory.hpp"
#include "support/sparse_rows.hpp"

namespace orthant::detail {

/// A matrix's entries listed by column, so that products with its transpose run in parallel.
class TransposedPattern {
 public:
  void assign(const SparseRows& A);

  /// out = Aᵀ x, for any values on the assigned pattern.
  void multiply(const SparseRows& A, const Vector& x, Vector& out) const;

 private:
  struct Entry {
    int row;
    int position;
  };
  Buffer<int> starts_;
  Buffer<Entry> entries_;
};

}  // namespace orthant::detail
