#pragma once

#include "methods/workspace.hpp"

namespace orthant::detail {

/// Primal–dual path following, finished on the exact active set.
Status solve_interior(Workspace& work);

/// Why the method cannot apply, or nothing if it can.
std::string interior_objection(const System& system, const Options& options);

}  // namespace orthant::detail
