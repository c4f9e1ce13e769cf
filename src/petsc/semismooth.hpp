#pragma once

#include "petsc/distributed_problem.hpp"

namespace orthant::petsc {

/// How long Newton's method goes on without progress.
struct Patience {
  int slow_steps;    // in a row
  double slow_rate;  // a step is slow if the merit keeps more than this share
};

/// Semismooth Newton on φ_λ with dynamic λ, an Armijo search and the gradient fallback, from the
/// problem's latest point. Where G(x) = x, trial points are moved into the bounds. Returns why it
/// failed, if the solve is not over.
SNESConvergedReason run_newton(DistributedProblem& problem, const Patience& patience);

}  // namespace orthant::petsc
