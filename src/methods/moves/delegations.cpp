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

void delegate(Campaign& campaign, Status (*method)(Workspace&)) {
  const Status status = method(campaign.work);
  campaign.forget_jacobians();
  if (status == Status::infeasible || status == Status::out_of_memory) {
    campaign.give_up(status);
  } else {
    campaign.work.findings.cause.clear();
  }
}

}  // namespace

void choose_linear_solver(Campaign& campaign) {
  const Outline& outline = campaign.outline;
  const bool by_factors = outline.is_small
                              ? outline.is_coupled
                              : outline.is_stiff || campaign.lessons.needs_factorization;
  if (by_factors) campaign.work.newton_system.prefer_factorization();
}

void try_multilevel(Campaign& campaign) {
  Workspace& work = campaign.work;
  const LinearSolver named = work.options.linear_solver;
  if (named != LinearSolver::automatic && named != LinearSolver::multigrid) return;
  if (campaign.outline.is_small || campaign.lessons.multilevel_failures >= 2) return;
  if (!multilevel_suits(work)) return;
  delegate(campaign, solve_multilevel);
  const bool failed = !campaign.is_over() && !work.monitor.has_solution();
  campaign.lessons.multilevel_failures = failed ? campaign.lessons.multilevel_failures + 1 : 0;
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
