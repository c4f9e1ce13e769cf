#pragma once

#include <optional>

#include "io/entries.hpp"

// Readers of Matrix Market, plain text and CSV; the content decides which. They throw InputError
// with file, line and cause. `to_matrix` and `to_vector` build the result.
namespace orthant::io {

/// The entries of a square matrix.
Entries read_square(const TextFile& file);

/// The entries of a row or column of the given length.
Entries read_vector(const TextFile& file, Index length, Values values = Values::finite);

/// The bytes that `ulimit -v` and `ulimit -d` allow, if either is set.
std::optional<Index> memory_limit();

/// Throws InputError, with `place` first, if memory cannot hold a problem of this many unknowns.
void require_memory_for(Index unknowns, std::string_view place);

}  // namespace orthant::io
