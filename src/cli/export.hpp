#pragma once

#include "cli/arguments.hpp"

namespace orthant::cli {

/// Writes M.mtx, q.mtx, lower.mtx and upper.mtx: all four, or none.
void export_problem(const Request& request);

}  // namespace orthant::cli
