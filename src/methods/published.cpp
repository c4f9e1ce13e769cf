#include "methods/published.hpp"

#include "methods/newton.hpp"

namespace orthant::detail {

Status solve_published(Workspace& work) { return solve_newton(work); }

std::string published_objection(const System& /*system*/, const Options& options) {
  return options.method == Method::newton ? "" : "it is not built yet";
}

}  // namespace orthant::detail
