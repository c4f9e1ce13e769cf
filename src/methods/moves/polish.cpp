#include "methods/directions.hpp"
#include "methods/moves/moves.hpp"
#include "methods/rounding.hpp"
#include "support/vector_ops.hpp"

namespace orthant::detail {

void polish_if_rounding_remains(Campaign& campaign) {
  Workspace& work = campaign.work;
  if (work.monitor.best_residual() >= campaign.tried.polishing_at) return;
  campaign.tried.polishing_at = work.monitor.best_residual();
  // The latest Jacobians tell the size of the data well enough to rule most points out.
  copy(work.monitor.best(), work.trial.x);
  work.system.project(work.trial.x);
  work.system.evaluate(work.trial);
  if (!is_within_rounding(work, work.trial)) return;
  campaign.go_to_best();
  if (!campaign.differentiate() || !is_within_rounding(work, work.point)) return;

  // Each step rounds anew, and one of them may be lucky.
  const bool only_for_tiny_rows = work.monitor.has_solution();
  const int steps = campaign.outline.is_small && !only_for_tiny_rows ? 40 : 3;
  for (int k = 0; k < steps && !campaign.is_over() && campaign.differentiate(); ++k) {
    campaign.merit.shape = ScaledMerit::Shape::minimum;
    campaign.merit.equilibrate(work.system, work.point);
    campaign.merit.stiffness = 1e-12;
    const double psi = linearize(work, campaign.merit);
    campaign.merit.stiffness = 0;
    const double length = k < 2 ? 1 : 0.5 + 1.5 * campaign.draw();
    if (!campaign.solve_for_correction(psi) || !std::isfinite(campaign.try_step(length))) break;
    campaign.accept({"polish", length});
  }
  campaign.give_up(Status::rounding_limit);
}

}  // namespace orthant::detail
