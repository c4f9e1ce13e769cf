#pragma once

#include "methods/workspace.hpp"

namespace orthant::detail {

/// Active-set Newton with nested iteration and masked multigrid cycles.
Status solve_multilevel(Workspace& work);

/// Why the method cannot apply, or nothing if it can.
std::string multilevel_objection(const System& system, const Options& options);

/// Whether `multilevel` is the way to begin: a large problem with G(x) = x whose Jacobian at
/// work.point is like a scalar diffusion operator.
bool multilevel_suits(Workspace& work);

}  // namespace orthant::detail
