#pragma once

#include "methods/moves/campaign.hpp"

// The moves of the default strategy. Each decides for itself whether it applies, and returns once
// the solve is over or it has nothing more to offer. docs/default-strategy.md describes them.
namespace orthant::detail {

/// Where F, G or a Jacobian is not finite at the start, looks for a point where they are.
/// False, and the solve is over, if it finds none.
bool find_finite_start(Campaign& campaign);

/// Makes the tolerance hold for rows of tiny norm as if they had norm 1.
void weigh_tiny_rows(Campaign& campaign);

/// `multilevel`, where the matrix suits it.
void try_multilevel(Campaign& campaign);

/// `multilevel` on a small nonlinear diffusion, where its search on the energy succeeds more often
/// than one on the merit.
void try_multilevel_for_its_damping(Campaign& campaign);

/// `multilevel` on a matrix that may not suit it, where a factorization is the alternative.
/// Returns whether it ran. If it fails, work.point is as before.
bool try_multilevel_before_factorizing(Campaign& campaign);

/// Chooses between GMRES and a factorization from the outline of the matrix and from experience.
void choose_linear_solver(Campaign& campaign);

/// Newton's method on the minimum of the equilibrated rows, for as long as it is fast.
void take_active_set_steps(Campaign& campaign);

/// The same with full, exact steps and no merit, which follows a creeping free boundary to its end.
void follow_active_sets(Campaign& campaign);

/// Ends the solve where the signs of an affine F prove that it has no solution.
void look_for_plain_infeasibility(Campaign& campaign);

/// `interior`, where it is the best next thing: for affine problems and where GMRES fails.
void try_interior_early(Campaign& campaign);

/// `interior`, unless it has been tried.
void try_interior(Campaign& campaign);

/// `lemke`, for affine problems of moderate size.
void try_lemke(Campaign& campaign);

/// Newton's method on the penalized function, with a nonmonotone search and a watchdog.
void descend_briskly(Campaign& campaign);

/// The same with exact steps, where GMRES fell short on a general G.
void descend_with_factors(Campaign& campaign);

/// The same from the best point, for as long as there is any progress.
void descend_patiently(Campaign& campaign);

/// Draws anew the few unknowns of a large problem whose rows have not converged.
void restart_locally(Campaign& campaign);

/// Takes active-set steps from 0 and from 1, before a large problem is first factorized.
void restart_cheaply(Campaign& campaign);

/// Leaves a local minimum of the merit along solutions of problems pulled to a moving centre.
void perturb_proximally(Campaign& campaign);

/// The same as `restart_locally` for a problem that may be made of small independent ones.
void restart_piecemeal(Campaign& campaign);

/// Tries again with other settings, and from other points.
void restart_elsewhere(Campaign& campaign);

/// If only rounding separates the best point from the goal, tries its neighbours and ends the
/// solve.
void polish_if_rounding_remains(Campaign& campaign);

}  // namespace orthant::detail
