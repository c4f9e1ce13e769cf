#include "methods/multilevel.hpp"

namespace orthant::detail {

Status solve_multilevel(Workspace& /*work*/) { return Status::stalled; }

std::string multilevel_objection(const System& /*system*/, const Options& /*options*/) {
  return "it is not built yet";
}

bool multilevel_suits(Workspace& /*work*/) { return false; }

}  // namespace orthant::detail
