#pragma once

#include "methods/workspace.hpp"

namespace orthant::detail {

/// Runs the published method that the options name.
Status solve_published(Workspace& work);

/// Why the method cannot apply, or nothing if it can.
std::string published_objection(const System& system, const Options& options);

}  // namespace orthant::detail
