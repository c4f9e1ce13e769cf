#pragma once

#include <orthant/types.hpp>
#include <span>
#include <string_view>

namespace orthant::detail {

/// A square sparse matrix in a caller's arrays. Entries may be unsorted and repeated.
struct SparseArrays {
  enum class Layout { compressed_rows, compressed_columns, coordinates };

  Layout layout;
  Index size;
  /// Where each row or column starts; for coordinates, each entry's row.
  std::span<const int> outer;
  /// Each entry's column; for compressed columns, its row.
  std::span<const int> inner;
  /// As many as `inner`, or null for a pattern.
  const double* values;
  /// The number of the first row, column and entry.
  int base = 0;
};

/// Throws InputError unless the starts begin at the base, never fall, and end within `entries`.
void require_starts(std::string_view name, std::span<const int> starts, int base, Index entries);

/// A copy stored by rows, still unsorted and with its repeats. Throws InputError for bad indices.
Matrix copy_arrays(std::string_view name, const SparseArrays& arrays);

}  // namespace orthant::detail
