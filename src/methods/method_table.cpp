#include "methods/method_table.hpp"

#include "linear/symmetry.hpp"
#include "methods/automatic.hpp"
#include "methods/interior.hpp"
#include "methods/lemke.hpp"
#include "methods/multilevel.hpp"
#include "methods/published.hpp"
#include "support/text.hpp"

namespace orthant::detail {
namespace {

struct MethodEntry {
  Status (*solve)(Workspace&);
  std::string (*objection)(const System&, const Options&);
};

MethodEntry entry_of(Method method) {
  switch (method) {
    case Method::automatic:
      return {solve_automatic, nullptr};
    case Method::interior:
      return {solve_interior, interior_objection};
    case Method::lemke:
      return {solve_lemke, lemke_objection};
    case Method::multilevel:
      return {solve_multilevel, multilevel_objection};
    default:
      return {solve_published, published_objection};
  }
}

void require_symmetric(const System& system) {
  if (!is_symmetric(system.F().jacobian())) {
    throw InputError("linear_solver cholmod needs a symmetric Jacobian of F; use umfpack or auto");
  }
}

}  // namespace

void require_applicable(const System& system, const Options& options) {
  if (const auto objection = entry_of(options.method).objection) {
    const std::string reason = objection(system, options);
    if (!reason.empty()) {
      throw InputError(text("method ", to_string(options.method), " cannot apply: ", reason));
    }
  }
  const LinearSolver solver = options.linear_solver;
  if ((solver == LinearSolver::cholmod || solver == LinearSolver::multigrid) && !system.is_box()) {
    throw InputError(
        text("linear_solver ", to_string(solver), " needs G(x) = x; use umfpack, krylov or auto"));
  }
  if (solver == LinearSolver::cholmod && system.is_affine()) require_symmetric(system);
}

Status run_method(Workspace& work) {
  if (work.options.linear_solver == LinearSolver::cholmod && !work.system.is_affine() &&
      work.system.differentiate(work.point)) {
    require_symmetric(work.system);
  }
  return entry_of(work.options.method).solve(work);
}

}  // namespace orthant::detail
