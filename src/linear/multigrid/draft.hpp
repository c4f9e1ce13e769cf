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

  /// Completes a row whose off-diagonal entries are in the pool.
  [[gnu::always_inline]] void finish_row(Index row, int begin, int end, double excess) {
    float most_negative = 0;
    float magnitude = 0;
    for (int k = begin; k < end; ++k) {
      most_negative = std::min(most_negative, pool[k].value);
      magnitude += std::abs(pool[k].value);
    }
    const bool needs_coarse_level = most_negative < 0 && excess < 2 * magnitude;
    headers[row] = {begin, end, static_cast<float>(excess),
                    needs_coarse_level ? strong_share * most_negative : -HUGE_VALF};
  }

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
