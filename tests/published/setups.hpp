#pragma once

#include <array>
#include <orthant/solver.hpp>
#include <vector>

#include "support/random_problems.hpp"

namespace orthant::test {

inline constexpr std::array published_methods{
    Method::newton,      Method::newton_fixed, Method::newton_goldstein, Method::min_newton,
    Method::harker_pang, Method::smoothing,    Method::descent};

inline Options with_method(Method method) {
  Options options;
  options.method = method;
  return options;
}

/// Every iterate of a solve, the start included.
inline std::vector<Vector> iterates_of(const Problem& problem, const Vector& start,
                                       Options options) {
  std::vector<Vector> iterates;
  options.on_iteration = [&](const Iteration& iteration) {
    iterates.push_back(iteration.x);
    return true;
  };
  solve(problem, start, options);
  return iterates;
}

/// x ↦ Ax + 0.1 sin(x) + c, where A is near the identity, and symmetric if asked.
inline Function nearly_identity(Draws& draws, Index n, bool symmetric = false) {
  Eigen::MatrixXd A = Eigen::MatrixXd::Identity(n, n) + 0.05 * draws.matrix(n, n);
  if (symmetric) A = (A + A.transpose()).eval() / 2;
  const Vector c = draws.vector(n, -2, 2);
  return {n,
          [=](const Vector& x, Vector& f) {
            f = A.lazyProduct(x) + 0.1 * x.array().sin().matrix() + c;
          },
          [=](const Vector& x, Matrix& J) {
            Eigen::MatrixXd dense = A;
            dense.diagonal().array() += 0.1 * x.array().cos();
            J = dense.sparseView();
          }};
}

}  // namespace orthant::test
