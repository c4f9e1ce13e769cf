#include "petsc/snes_monitor.hpp"

#include "petsc/internals.hpp"

namespace orthant::petsc {

SnesMonitor::SnesMonitor(SNES snes) : snes_(snes), reported_linear_iterations_(snes->linear_its) {
  for (HeldVec* vector : {&previous_, &best_}) {
    check(VecDuplicate(snes->vec_sol, vector->replace()));
    check(VecCopy(snes->vec_sol, *vector));
  }
  snes->iter = 0;
  snes->numFailures = snes->numLinearSolveFailures = 0;
  snes->reason = SNES_CONVERGED_ITERATING;
}

void SnesMonitor::record(const Iterate& iterate) {
  // PETSc's update is what was subtracted.
  check(VecWAXPY(snes_->vec_sol_update, -1, snes_->vec_sol, previous_));
  check(VecCopy(snes_->vec_sol, previous_));
  check(VecNormBegin(snes_->vec_sol, NORM_2, &snes_->xnorm));
  check(VecNormBegin(snes_->vec_sol_update, NORM_2, &snes_->ynorm));
  check(VecNormEnd(snes_->vec_sol, NORM_2, &snes_->xnorm));
  check(VecNormEnd(snes_->vec_sol_update, NORM_2, &snes_->ynorm));
  snes_->iter = count_++;
  snes_->norm = latest_norm_ = iterate.norm;
  check(SNESLogConvergenceHistory(snes_, iterate.norm,
                                  snes_->linear_its - reported_linear_iterations_));
  reported_linear_iterations_ = snes_->linear_its;

  const SNESConvergedReason reason = test(iterate);
  latest_has_converged_ = reason > 0;
  if (latest_has_converged_ || (verdict_ <= 0 && iterate.norm < best_norm_)) {
    check(VecCopy(snes_->vec_sol, best_));
    best_norm_ = iterate.norm;
  }
  if (latest_has_converged_ || verdict_ <= 0) verdict_ = reason;
}

SNESConvergedReason SnesMonitor::test(const Iterate& iterate) {
  snes_->reason = SNES_CONVERGED_ITERATING;
  check(SNESMonitor(snes_, snes_->iter, iterate.norm));
  SNESConvergedReason reason = snes_->reason;
  if (reason == SNES_CONVERGED_ITERATING) {
    const double step =
        iterate.is_at_rounding_level || snes_->iter == 0 ? snes_->ynorm : PETSC_MAX_REAL;
    check(snes_->ops->converged(snes_, snes_->iter, snes_->xnorm, step, iterate.norm, &reason,
                                snes_->cnvP));
  }
  if (reason == SNES_DIVERGED_DTOL && iterate.may_rise) reason = SNES_CONVERGED_ITERATING;
  const bool is_last = snes_->max_its >= 0 && snes_->iter >= snes_->max_its;
  return reason == SNES_CONVERGED_ITERATING && is_last ? SNES_DIVERGED_MAX_IT : reason;
}

void SnesMonitor::give_up(SNESConvergedReason reason) {
  if (!is_over()) verdict_ = reason;
}

bool SnesMonitor::may_polish() const {
  return (verdict_ == SNES_CONVERGED_FNORM_ABS || verdict_ == SNES_CONVERGED_FNORM_RELATIVE) &&
         snes_->iter < snes_->max_its;
}

void SnesMonitor::conclude() const {
  snes_->reason = verdict_;
  snes_->norm = best_norm_;
}

}  // namespace orthant::petsc
