#pragma once

#include <orthant/problem.hpp>

namespace orthant::bench {

struct PlainRun {
  Vector x;
  int iterations = 0;
  double seconds = 0;
  double assembly_seconds = 0;
  double analysis_seconds = 0;
  bool capped = false;  // stopped by the limit on time
};

/// The method `newton` for 0 ≤ G(x) ⊥ F(x) as one would first write it: Eigen expressions for H, a
/// new UMFPACK analysis and factorization in each step, one thread. The time is checked between
/// steps.
PlainRun plain_newton(const Problem& problem, const Vector& start, int max_iterations, double cap);

}  // namespace orthant::bench
