#pragma once

#include <string_view>
#include <vector>

#include "io/text_file.hpp"

// From the text of a table to its cells, which are not yet numbers.
namespace orthant::io {

/// The separator that stands for any run of blanks.
inline constexpr char blanks = ' ';

/// The lines of a table, without comments, empty rows and enclosing brackets.
struct TableLines {
  explicit TableLines(const TextFile& file);

  /// The separator that a "sep=" line declares or, failing that, the one that the rows show.
  [[nodiscard]] char separator() const;

  /// The last title line above the rows; it may be empty.
  std::string_view header;
  std::vector<std::string_view> rows;
  char declared_separator = 0;
};

/// Appends a line's cells, without their quotes and blanks, and without empty ones at its end.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

}  // namespace orthant::io
