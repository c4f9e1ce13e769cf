#include "methods/lemke.hpp"

namespace orthant::detail {

Status solve_lemke(Workspace& /*work*/) { return Status::stalled; }

std::string lemke_objection(const System& /*system*/, const Options& /*options*/) {
  return "it is not built yet";
}

}  // namespace orthant::detail
