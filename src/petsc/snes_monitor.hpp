#pragma once

#include <limits>

#include "petsc/objects.hpp"

namespace orthant::petsc {

/// Reports iterates to the SNES's monitors and convergence test, and keeps the best of them. An
/// iterate is the SNES's solution vector, and its norm the 2-norm of the natural residual.
class SnesMonitor {
 public:
  explicit SnesMonitor(SNES snes);

  struct Iterate {
    double norm;
    bool is_at_rounding_level;  // only then does a short step show convergence
    bool may_rise;              // the divergence tolerance does not apply
  };

  /// Reports the start, and then each iterate.
  void record(const Iterate& iterate);

  /// Ends the solve, unless it has ended already.
  void give_up(SNESConvergedReason reason);

  [[nodiscard]] bool is_over() const { return verdict_ != SNES_CONVERGED_ITERATING; }
  [[nodiscard]] bool latest_has_converged() const { return latest_has_converged_; }
  [[nodiscard]] bool may_polish() const;
  [[nodiscard]] double latest_norm() const { return latest_norm_; }
  [[nodiscard]] double best_norm() const { return best_norm_; }

  /// The point that converged or, failing that, the one of least norm.
  [[nodiscard]] Vec best() const { return best_; }

  /// Gives the SNES its converged reason and norm.
  void conclude() const;

 private:
  SNESConvergedReason test(const Iterate& iterate);

  SNES snes_;
  HeldVec previous_;
  HeldVec best_;
  PetscInt count_ = 0;
  PetscInt reported_linear_iterations_;
  double latest_norm_ = std::numeric_limits<double>::infinity();
  double best_norm_ = latest_norm_;
  bool latest_has_converged_ = false;
  SNESConvergedReason verdict_ = SNES_CONVERGED_ITERATING;
};

}  // namespace orthant::petsc
