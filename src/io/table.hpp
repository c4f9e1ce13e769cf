#pragma once

#include <optional>

#include "io/entries.hpp"

namespace orthant::io {

/// Parses rows of numbers in plain text or CSV. `length` is that of the vector that is expected,
/// or empty for a square matrix: it settles whether "1,5" is one number or two.
Entries parse_table(const TextFile& file, Values values, std::optional<Index> length);

}  // namespace orthant::io
