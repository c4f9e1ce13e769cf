#pragma once

#include "methods/workspace.hpp"

namespace orthant::detail {

/// Complementary pivoting.
Status solve_lemke(Workspace& work);

/// Why the method cannot apply, or nothing if it can.
std::string lemke_objection(const System& system, const Options& options);

}  // namespace orthant::detail
