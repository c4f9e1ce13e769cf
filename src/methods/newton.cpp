#include "methods/newton.hpp"

#include "methods/directions.hpp"
#include "methods/line_search.hpp"
#include "support/vector_ops.hpp"

namespace orthant::detail {

Status solve_newton(Workspace& work) {
  const Options& options = work.options;
  work.announce(Method::newton);
  LambdaMerit merit(options.merit.lambda);
  MeritMemory memory(options.line_search.memory);
  double psi = merit.value(work.system, work.point);
  int slow_steps = 0;

  while (!work.monitor.is_over()) {
    if (!std::isfinite(psi) || !work.system.differentiate(work.point)) return Status::not_finite;
    if (options.merit.lambda_rule == LambdaRule::dynamic) {
      merit.lambda = dynamic_lambda(merit.lambda, psi);
    }
    psi = linearize(work, merit);
    if (options.merit.gradient_tolerance > 0 &&
        std::sqrt(-gradient_direction(work)) <= options.merit.gradient_tolerance) {
      return Status::stationary;
    }

    const double reference = memory.push(psi);
    const NewtonDirection newton = newton_direction(work);
    if (newton.status == LinearStatus::out_of_memory) return Status::out_of_memory;
    std::optional<AcceptedStep> step;
    if (newton.slope < 0 && descends_enough(newton.slope, norm(work.direction))) {
      step = search_line(work, merit, {reference, newton.slope}, Path::straight);
    }
    const bool by_gradient = !step;
    if (by_gradient) {
      if (work.newton_system.prefer_factorization()) continue;
      step = search_line(work, merit, {reference, gradient_direction(work)}, Path::straight);
      if (!step) return Status::stationary;
    }

    slow_steps = step->merit > 0.25 * psi ? slow_steps + 1 : 0;
    if (slow_steps >= 5) work.newton_system.prefer_factorization();
    psi = step->merit;
    work.accept_trial();
    work.monitor.record(work.point,
                        {by_gradient ? "gradient" : "newton", step->length, by_gradient});
  }
  return work.monitor.verdict();
}

}  // namespace orthant::detail
