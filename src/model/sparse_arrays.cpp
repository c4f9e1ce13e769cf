#include "model/sparse_arrays.hpp"

#include <omp.h>

#include <utility>

#include "model/validation.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace orthant::detail {
namespace {

using ArrayLayout = SparseArrays::Layout;

void require_indices(std::string_view name, const char* kind, std::span<const int> indices,
                     const SparseArrays& arrays) {
  const auto inside = [first = arrays.base, last = static_cast<int>(arrays.size) - 1 + arrays.base](
                          int index) { return (index >= first) & (index <= last); };
  const auto all_inside = [=](Index begin, Index end) {
    int count = 0;
    for (Index k = begin; k < end; ++k) count += inside(indices[k]);
    return count == end - begin;
  };
  if (parallel_all(std::ssize(indices), vectorized(all_inside))) return;
  const auto stray = std::find_if_not(indices.begin(), indices.end(), inside);
  throw InputError(text("entry ", stray - indices.begin() + arrays.base, " of ", name, " is in ",
                        kind, " ", *stray, ", but the ", kind, "s are ", arrays.base, " to ",
                        arrays.size - 1 + arrays.base));
}

void copy_compressed_rows(const SparseArrays& arrays, Matrix& matrix) {
  const auto from_zero = [base = arrays.base](int index) { return index - base; };
  std::transform(arrays.outer.begin(), arrays.outer.end(), matrix.outerIndexPtr(), from_zero);
  parallel_blocks(std::ssize(arrays.inner), [&](Index begin, Index end) {
    std::transform(arrays.inner.begin() + begin, arrays.inner.begin() + end,
                   matrix.innerIndexPtr() + begin, from_zero);
    if (arrays.values != nullptr) {
      std::copy(arrays.values + begin, arrays.values + end, matrix.valuePtr() + begin);
    }
  });
}

/// Calls visit(row, column, entry) in the given order for the entries of rows in [first, last).
template <class Visit>
void visit_entries(const SparseArrays& arrays, int first, int last, const Visit& visit) {
  const int* outer = arrays.outer.data();
  const int* inner = arrays.inner.data();
  const int base = arrays.base;
  const auto offer = [&](int row, int column, int k) {
    if (row >= first && row < last) visit(row, column, k);
  };
  if (arrays.layout == ArrayLayout::coordinates) {
    for (int k = 0; k < std::ssize(arrays.inner); ++k) offer(outer[k] - base, inner[k] - base, k);
    return;
  }
  for (int column = 0; column < arrays.size; ++column) {
    for (int k = outer[column] - base, end = outer[column + 1] - base; k < end; ++k) {
      offer(inner[k] - base, column, k);
    }
  }
}

// A counting sort. Each thread reads all entries and keeps its own rows, so few threads pay.
void sort_into_rows(const SparseArrays& arrays, Matrix& matrix) {
  const int parts = std::min({omp_get_max_threads(), Blocks(arrays.size).count(), 4});
  const auto for_each_entry = [&](const auto& visit) {
    parallel_tasks(parts, [&](int part) {
      visit_entries(arrays, static_cast<int>(arrays.size * part / parts),
                    static_cast<int>(arrays.size * (part + 1) / parts), visit);
    });
  };
  // Each row's cursor ends at the start of the next.
  int* cursors = matrix.outerIndexPtr() + 1;
  for_each_entry([=](int row, int /*column*/, int /*k*/) { ++cursors[row]; });
  int total = 0;
  for (Index row = 0; row < arrays.size; ++row) total += std::exchange(cursors[row], total);
  for_each_entry([cursors, in = arrays.values, columns = matrix.innerIndexPtr(),
                  out = matrix.valuePtr()](int row, int column, int k) {
    const int position = cursors[row]++;
    columns[position] = column;
    if (in != nullptr) out[position] = in[k];
  });
}

}  // namespace

void require_starts(std::string_view name, std::span<const int> starts, int base, Index entries) {
  if (starts.front() != base) {
    throw InputError(text("the starts of ", name, " begin with ", starts.front()));
  }
  if (const auto fall = std::is_sorted_until(starts.begin(), starts.end()); fall != starts.end()) {
    throw InputError(text("the starts of ", name, " fall from ", fall[-1], " to ", *fall,
                          " at position ", fall - starts.begin() + base));
  }
  if (starts.back() - base > entries) {
    throw InputError(text("the starts of ", name, " count ", starts.back() - base,
                          " entries, but there are ", entries));
  }
}

Matrix copy_arrays(std::string_view name, const SparseArrays& given) {
  SparseArrays arrays = given;
  require_unknowns(arrays.size);
  const bool compressed = arrays.layout != ArrayLayout::coordinates;
  if (std::ssize(arrays.outer) != (compressed ? arrays.size + 1 : std::ssize(arrays.inner))) {
    throw InputError(text("the index arrays of ", name, " do not fit its size"));
  }
  if (compressed) {
    require_starts(name, arrays.outer, arrays.base, std::ssize(arrays.inner));
    arrays.inner = arrays.inner.first(arrays.outer.back() - arrays.base);
  } else {
    require_indices(name, "row", arrays.outer, arrays);
  }
  require_indices(name, arrays.layout == ArrayLayout::compressed_columns ? "row" : "column",
                  arrays.inner, arrays);

  const std::size_t entries = arrays.inner.size();
  Matrix matrix(arrays.size, arrays.size);
  matrix.resizeNonZeros(static_cast<Index>(entries));
  prefer_huge_pages(matrix.valuePtr(), entries * sizeof(double));
  prefer_huge_pages(matrix.innerIndexPtr(), entries * sizeof(int));
  if (arrays.values == nullptr) std::fill_n(matrix.valuePtr(), entries, 1.0);
  if (arrays.layout == ArrayLayout::compressed_rows) {
    copy_compressed_rows(arrays, matrix);
  } else {
    sort_into_rows(arrays, matrix);
  }
  return matrix;
}

}  // namespace orthant::detail
