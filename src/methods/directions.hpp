#pragma once

#include "methods/workspace.hpp"

// Search directions at work.point. Each leaves its result in work.direction.
namespace orthant::detail {

/// Fills work.linearization and sets the Newton system's H; the Jacobians must be current.
/// Returns Ψ.
double linearize(Workspace& work, const Merit& merit);

struct NewtonDirection {
  LinearStatus status;
  double slope;  // ∇Ψᵀd; NaN if there is no direction
};

/// Solves H d = −Φ.
NewtonDirection newton_direction(Workspace& work);

/// Takes d = −∇Ψ and returns its slope, −‖∇Ψ‖².
double gradient_direction(Workspace& work);

}  // namespace orthant::detail
