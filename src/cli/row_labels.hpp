#pragma once

#include <functional>
#include <orthant/types.hpp>
#include <string>
#include <string_view>

namespace orthant::cli {

/// Rewrites the numbers in a message's "row 3" and "rows 0, 1 and 4", which count from 0.
std::string relabel_rows(std::string_view message, const std::function<std::string(Index)>& label);

}  // namespace orthant::cli
