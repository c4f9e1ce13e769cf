#include "methods/infeasibility.hpp"
#include "methods/interior.hpp"
#include "methods/lemke.hpp"
#include "methods/moves/moves.hpp"
#include "methods/multilevel.hpp"

// The moves that hand the work to another part.
namespace orthant::detail {
namespace {

// Pivoting takes some n pivots of n² operations each.
constexpr Index largest_size_for_lemke = 1000;

// Below these sizes a few factorizations are as fast as multilevel, and surer.
constexpr Index smallest_size_for_multilevel = 500;
constexpr Index smallest_size_for_probation = 5000;
constexpr Index smallest_size_of_a_mesh = 30;

template <class Solve>
void delegate(Campaign& campaign, const Solve& method) {
  const Status status = method(campaign.work);
  campaign.forget_jacobians();
  if (status == Status::infeasible || status == Status::out_of_memory) {
    campaign.give_up(status);
  } else {
    campaign.work.findings.cause.clear();
  }
}

/// None as well if multilevel has had its turn, or the user has named another linear solver.
Suitability suitability_for_multilevel(Campaign& campaign) {
  const Workspace& work = campaign.work;
  if (campaign.tried.multilevel || !multilevel_applies(work.system, work.options) ||
      !campaign.differentiate()) {
    return Suitability::none;
  }
  const System& system = work.system;
  return multigrid::suitability_of(system.F().jacobian(), system.lower(), system.upper());
}

void delegate_to_multilevel(Campaign& campaign, Suitability suitability) {
  campaign.tried.multilevel = true;
  delegate(campaign,
           [=](Workspace& work) { return solve_multilevel_as_suited(work, suitability); });
  const bool failed = !campaign.is_over() && !campaign.work.monitor.has_solution();
  campaign.lessons.multilevel_failures = failed ? campaign.lessons.multilevel_failures + 1 : 0;
}

}  // namespace

void choose_linear_solver(Campaign& campaign) {
  const Outline& outline = campaign.outline;
  const bool by_factors = outline.is_small
                              ? outline.is_coupled
                              : outline.is_stiff || campaign.lessons.needs_factorization;
  if (!by_factors) return;
  try_multilevel_before_factorizing(campaign);
  if (!campaign.is_over()) campaign.work.newton_system.prefer_factorization();
}

void try_multilevel(Campaign& campaign) {
  if (campaign.outline.is_small || campaign.lessons.multilevel_failures >= 2) return;
  if (campaign.work.system.size() < smallest_size_for_multilevel) return;
  if (suitability_for_multilevel(campaign) == Suitability::good) {
    delegate_to_multilevel(campaign, Suitability::good);
  }
}

void try_multilevel_for_its_damping(Campaign& campaign) {
  const System& system = campaign.work.system;
  if (system.is_affine() || !system.is_box() || system.size() < smallest_size_of_a_mesh ||
      system.size() >= smallest_size_for_multilevel) {
    return;
  }
  const Vector before = campaign.work.point.x;
  campaign.go_to(campaign.start);
  if (suitability_for_multilevel(campaign) == Suitability::good) {
    delegate_to_multilevel(campaign, Suitability::good);
  }
  if (!campaign.is_over()) campaign.go_to(before);
}

bool try_multilevel_before_factorizing(Campaign& campaign) {
  Workspace& work = campaign.work;
  if (work.options.linear_solver != LinearSolver::automatic || !work.newton_system.is_iterative() ||
      campaign.outline.is_small || campaign.lessons.multilevel_failures > 0 ||
      work.system.size() < smallest_size_for_probation ||
      suitability_for_multilevel(campaign) == Suitability::none) {
    return false;
  }
  const Vector before = work.point.x;
  delegate_to_multilevel(campaign, Suitability::doubtful);
  // A small residual says little on such a matrix, and would pass for a warm start.
  if (!campaign.is_over()) campaign.go_to(before);
  return true;
}

void look_for_plain_infeasibility(Campaign& campaign) {
  if (!campaign.work.monitor.has_solution() && find_plain_certificate(campaign.work)) {
    campaign.give_up(Status::infeasible);
  }
}

void try_interior_early(Campaign& campaign) {
  const bool krylov_fails = campaign.outline.is_stiff || campaign.lessons.needs_factorization;
  const bool exact = !campaign.work.newton_system.is_iterative();
  if (campaign.work.system.is_affine() ? exact : krylov_fails) try_interior(campaign);
}

void try_interior(Campaign& campaign) {
  Workspace& work = campaign.work;
  if (campaign.tried.interior || !interior_objection(work.system, work.options).empty()) return;
  if (campaign.tried.to_a_stationary_point && campaign.is_factorizing_dear()) return;
  if (try_multilevel_before_factorizing(campaign) && campaign.is_over()) return;
  campaign.tried.interior = true;
  campaign.go_to_best();
  delegate(campaign, solve_interior);
}

void try_lemke(Campaign& campaign) {
  Workspace& work = campaign.work;
  if (work.system.size() > largest_size_for_lemke) return;
  if (!lemke_objection(work.system, work.options).empty()) return;
  campaign.go_to_best();
  delegate(campaign, solve_lemke);
}

}  // namespace orthant::detail
