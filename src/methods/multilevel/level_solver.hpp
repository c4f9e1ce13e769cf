#pragma once

#include "linear/multigrid/multigrid.hpp"
#include "methods/multilevel/band_relaxation.hpp"

namespace orthant::detail::multigrid {

/// Improves an affine box problem on the finest level of a hierarchy.
class LevelSolver {
 public:
  LevelSolver(Multigrid& multigrid, Profiler& profiler)
      : multigrid_(multigrid), hierarchy_(multigrid.hierarchy), profiler_(profiler) {}

  /// Sizes the vectors after the hierarchy has changed.
  void allocate();

  LevelProblem problem(int level);

  /// Nested iteration: solves the problem roughly on each coarse level, coarsest first, and leaves
  /// the interpolated result in the finest x. Unless `regardless`, it gives up, with x = 0 as
  /// before, once the result is no larger than its own error: then x = 0 is the better start.
  bool start_from_coarse_levels(bool regardless);

  /// A sweep of projected Gauss–Seidel, after which the residual is current.
  void smooth(int level);

  struct StepReport {
    KrylovReport krylov;
    double changes;  // unknowns that joined or left the active set since the previous step
  };

  /// One active-set Newton step from x, whose residual must be current. It stops early where the
  /// residual is nowhere above `small_enough`.
  StepReport newton_step(int level, const KrylovLimits& limits, float small_enough);

 private:
  struct Vectors {
    Buffer<float> load;
    Buffer<float> lower;
    Buffer<float> upper;
    Buffer<float> x;
    Buffer<float> residual;
  };

  void restrict_problem(int level);
  void interpolate_solution(int level);
  bool solve_coarse_level(int level, bool regardless);

  Multigrid& multigrid_;
  const Hierarchy& hierarchy_;
  Profiler& profiler_;
  std::vector<Vectors> vectors_;
  Buffer<float> interpolated_;
  BandRelaxation band_;
};

}  // namespace orthant::detail::multigrid
