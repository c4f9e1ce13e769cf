#pragma once

#include <orthant/types.hpp>
#include <vector>

namespace orthant::detail {

/// Splits the columns that have entries into few groups, within which no two share a row.
std::vector<std::vector<int>> colour_columns(const Matrix& pattern);

}  // namespace orthant::detail
