#include "methods/directions.hpp"
#include "methods/moves/descent.hpp"
#include "methods/moves/moves.hpp"
#include "support/vector_ops.hpp"

// After Billups and Ferris (1997). A strong pull makes the problem monotone near its centre, and
// the centres then follow the flow of −F, which does not stop at the merit's local minima.
namespace orthant::detail {
namespace {

constexpr int most_escapes = 3;
constexpr int most_centres = 60;
constexpr int steps_for_a_centre = 5;

/// Solves the pulled problem loosely, from its centre.
bool solve_pulled(Campaign& campaign) {
  Workspace& work = campaign.work;
  const double goal = 1e-2 * campaign.merit.value(work.system, work.point);
  for (int k = 0; k < steps_for_a_centre && !campaign.is_over() && campaign.differentiate(); ++k) {
    const double psi = linearize(work, campaign.merit);
    if (!campaign.solve_for_correction(psi)) return false;
    const auto step = campaign.search({psi, -psi, 0.1});
    if (!step) return false;
    campaign.accept({"proximal", step->length});
    if (step->merit <= goal) return true;
  }
  return false;
}

/// Moves the centre until the merit is well below that of work.point.
bool escape(Campaign& campaign, double effort_limit) {
  Workspace& work = campaign.work;
  ScaledMerit& merit = campaign.merit;
  if (!campaign.differentiate()) return false;
  work.announce(Method::newton);
  merit.shape = ScaledMerit::Shape::fischer_burmeister;
  merit.equilibrate(work.system, work.point);
  const double goal = 0.25 * merit.value(work.system, work.point);
  const double farthest = 1e6 * (1 + max_norm(work.point.x));
  Vector& centre = work.scratch;
  double pull = 1;

  for (int k = 0; k < most_centres && pull < 1e6 && campaign.effort_spent() < effort_limit; ++k) {
    copy(work.point.x, centre);
    copy(work.point.g(), merit.centre);
    merit.pull = pull;
    const bool solved = solve_pulled(campaign);
    merit.pull = 0;
    if (campaign.is_over() || max_norm(work.point.x) > farthest) return false;
    if (merit.value(work.system, work.point) <= goal) return true;
    if (!solved) campaign.go_to(centre);
    pull *= solved ? 0.7 : 3;
  }
  return false;
}

}  // namespace

void perturb_proximally(Campaign& campaign) {
  const double effort_limit = (1 + campaign.effort_spent()) / 2;
  campaign.go_to_best();
  for (int k = 0; k < most_escapes && !campaign.is_over() && escape(campaign, effort_limit); ++k) {
    descend(campaign, brisk_plan(campaign));
  }
}

}  // namespace orthant::detail
