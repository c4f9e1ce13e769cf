#include "methods/automatic.hpp"

#include "methods/newton.hpp"

namespace orthant::detail {

Status solve_automatic(Workspace& work) { return solve_newton(work); }

}  // namespace orthant::detail
