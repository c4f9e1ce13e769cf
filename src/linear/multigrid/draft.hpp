#pragma once

#include <cmath>
#include <cstdint>

#include "linear/multigrid/rows.hpp"
#include "support/sparse_rows.hpp"

namespace orthant::detail::multigrid {

/// A level's operator before its unknowns are split and ordered. Rows lie anywhere in the pool,
/// so that threads can write them without knowing their lengths beforehand.
struct Draft {
  struct Header {
    int begin;
    int end;
    float excess;
    float strength_limit;  // minus infinity if relaxation alone deals with the row
  };

  [[nodiscard]] int size() const { return static_cast<int>(headers.size()); }

  Row operator[](Index row) const {
    return {pool.data() + headers[row].begin, pool.data() + headers[row].end};
  }

  /// Writes one row's off-diagonal entries from a place in the pool, and then its header.
  class RowWriter {
   public:
    RowWriter(Draft& draft, int begin)
        : draft_(draft), begin_(begin), next_(draft.pool.data() + begin) {}

    void append(int column, float value) {
      *next_++ = {column, value};
      most_negative_ = most_negative_ < value ? most_negative_ : value;
      magnitude_ += std::abs(value);
    }

    /// Returns the place after the row.
    int finish(Index row, double excess) {
      const auto end = static_cast<int>(next_ - draft_.pool.data());
      const bool needs_coarse_level = most_negative_ < 0 && excess < 2 * magnitude_;
      draft_.headers[row] = {begin_, end, static_cast<float>(excess),
                             needs_coarse_level ? strong_share * most_negative_ : -HUGE_VALF};
      return end;
    }

   private:
    Draft& draft_;
    int begin_;
    Entry* next_;
    float most_negative_ = 0;
    float magnitude_ = 0;
  };

  Buffer<Header> headers;
  Buffer<Entry> pool;
};

/// How the caller's matrix becomes the finest level.
struct Embedding {
  /// The caller's row for each draft row, and the reverse; both empty for the same order.
  Buffer<int> order;
  Buffer<int> rank;
  /// Factors for the caller's rows: one each or, if that vector is empty, one for all.
  double common_scale = 1;
  Vector row_scales;
  /// Unknowns that are decided apart from the others. Their columns are left out.
  Buffer<char> decoupled;

  [[nodiscard]] double scale(Index row) const {
    return row_scales.size() == 0 ? common_scale : row_scales[row];
  }
};

/// Marks isolated rows and those with equal bounds.
void find_decoupled(const SparseRows& A, const Vector& lower, const Vector& upper,
                    Buffer<char>& decoupled);

/// Renumbers by breadth-first search if neighbours are far apart in the caller's numbering.
void choose_order(const SparseRows& A, Embedding& embedding);

/// Brings the entries near 1, and undoes a scaling of single rows that hides a near symmetry.
void choose_scales(const SparseRows& A, bool symmetric, Embedding& embedding);

void draft_finest(const SparseRows& A, const Embedding& embedding, Draft& draft);

/// A hash of the off-diagonal values.
std::uint64_t hash_couplings(const SparseRows& A);

}  // namespace orthant::detail::multigrid
