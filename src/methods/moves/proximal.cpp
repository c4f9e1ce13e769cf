#include "methods/directions.hpp"
#include "methods/moves/descent.hpp"
#include "methods/moves/moves.hpp"
#include "support/vector_ops.hpp"

// After Billups and Ferris (1997). A strong pull makes the problem monotone near its centre, and
// the centres then follow the flow of −F, which does not stop at the merit's local minima.
namespace orthant::detail {
namespace {

/// Takes one Newton step on the problem pulled to work.point, if that roughly solves it. Returns
/// the share of the merit that is left.
std::optional<double> step_with_pull(Campaign& campaign, double pull) {
  Workspace& work = campaign.work;
  ScaledMerit& merit = campaign.merit;
  copy(work.point.g(), merit.centre);
  merit.pull = pull;
  const double psi = linearize(work, merit);
  const double left = campaign.solve_for_correction(psi) ? campaign.try_step(1) / psi : infinity;
  merit.pull = 0;
  if (pull < 0.1 && campaign.krylov_struggles()) work.newton_system.prefer_factorization();
  if (!(left < 0.5)) return std::nullopt;
  campaign.accept({"proximal", 1});
  return left;
}

}  // namespace

void perturb_proximally(Campaign& campaign) {
  Workspace& work = campaign.work;
  if (campaign.effort_spent() > 3) return;
  const double effort_limit = campaign.effort_spent() + 0.4;
  campaign.go_to_best();
  work.announce(Method::newton);
  // The pull strengthens the diagonal, so that GMRES may serve again.
  if (!campaign.outline.is_small) work.newton_system.prefer_krylov();
  campaign.merit.shape = ScaledMerit::Shape::minimum;
  const double farthest = 1e6 * (1 + max_norm(work.point.x));
  const double stalled_at = work.monitor.best_residual();
  // The parts of a large problem leave their minima one after another.
  const int most_centres = campaign.outline.is_small ? 150 : 800;
  double pull = 1;
  for (int k = 0; k < most_centres && pull < 1e6 && max_norm(work.point.x) < farthest; ++k) {
    if (campaign.is_over() || campaign.effort_spent() > effort_limit || !campaign.differentiate())
      break;
    campaign.merit.equilibrate(work.system, work.point);
    const auto left = step_with_pull(campaign, pull);
    if (!left) pull *= 3;
    if (left && *left < 0.1) pull *= 0.6;
  }
  if (!campaign.is_over() && work.monitor.best_residual() < 0.9 * stalled_at)
    descend_briskly(campaign);
}

}  // namespace orthant::detail
