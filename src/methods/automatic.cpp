#include "methods/automatic.hpp"

#include <array>

#include "methods/moves/moves.hpp"

namespace orthant::detail {
namespace {

// Each runs only if those before it have not ended the solve.
constexpr std::array default_moves{
    // Easy problems end here.
    try_multilevel,
    choose_linear_solver,
    take_active_set_steps,
    // Affine and ill-conditioned ones here.
    look_for_plain_infeasibility,
    try_interior_early,
    try_lemke,
    // Poor starts here.
    descend_briskly,
    try_multilevel_for_its_damping,
    restart_locally,
    restart_cheaply,
    descend_with_factors,
    try_interior,
    follow_active_sets,
    descend_patiently,
    // What is left is a local minimum of the merit, or has no solution.
    perturb_proximally,
    restart_piecemeal,
    restart_elsewhere,
};

}  // namespace

Status solve_automatic(Workspace& work) {
  auto& campaign = work.kept<Campaign>();
  campaign.begin();
  if (find_finite_start(campaign)) {
    campaign.update_outline();
    weigh_tiny_rows(campaign);
  }
  for (const auto move : default_moves) {
    if (campaign.is_over()) break;
    const int iterations = work.monitor.iterations();
    move(campaign);
    if (!campaign.is_over() && work.monitor.iterations() > iterations) {
      polish_if_rounding_remains(campaign);
    }
  }
  return campaign.finish();
}

}  // namespace orthant::detail
