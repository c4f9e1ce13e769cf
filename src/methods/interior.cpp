#include "methods/interior.hpp"

namespace orthant::detail {

Status solve_interior(Workspace& /*work*/) { return Status::stalled; }

std::string interior_objection(const System& /*system*/, const Options& /*options*/) {
  return "it is not built yet";
}

}  // namespace orthant::detail
