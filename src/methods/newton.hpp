#pragma once

#include "methods/workspace.hpp"

namespace orthant::detail {

/// The semismooth Newton method of Vivas, Pérez and Arias (2023).
Status solve_newton(Workspace& work);

}  // namespace orthant::detail
