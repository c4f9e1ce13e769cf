#pragma once

#include <vector>

#include "support/checks.hpp"

// Problems made from formulas and from other problems.
namespace orthant::test {

using Triplets = std::vector<Eigen::Triplet<double>>;

inline constexpr std::array every_method{
    Method::automatic,  Method::newton,      Method::newton_fixed, Method::newton_goldstein,
    Method::min_newton, Method::harker_pang, Method::smoothing,    Method::descent,
    Method::interior,   Method::lemke,       Method::multilevel};

inline Matrix from_triplets(Index size, const Triplets& entries) {
  Matrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

inline Options options_of(Method method, LinearSolver solver = LinearSolver::automatic) {
  Options options;
  options.method = method;
  options.linear_solver = solver;
  return options;
}

/// Nothing if the method refuses the problem.
inline std::optional<Result> solve_if_applicable(const Problem& problem, const Vector& start,
                                                 const Options& options) {
  try {
    return solve(problem, start, options);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

inline Problem bounded(Problem problem, double lower, double upper) {
  problem.set_bounds(lower, upper);
  return problem;
}

/// One unknown. Evaluating it below `lower` fails the test.
inline Problem scalar_problem(const std::function<double(double)>& value,
                              const std::function<double(double)>& slope, double lower = 0) {
  const auto checked = [lower](const Vector& x) {
    if (!(x[0] >= lower)) FAIL_CHECK("evaluated at ", x[0]);
    return x[0];
  };
  const Function F(
      1, [=](const Vector& x, Vector& f) { f[0] = value(checked(x)); },
      [=](const Vector& x, Matrix& J) { J.coeffRef(0, 0) = slope(checked(x)); });
  return bounded(Problem(F), lower, infinity);
}

/// The function that applies `part` to each of `count` runs of unknowns.
inline Function copies_of(const Function& part, Index count) {
  const Index n = part.size();
  return {n * count,
          [=](const Vector& x, Vector& f) {
            for (Index k = 0; k < count; ++k) f.segment(k * n, n) = part(x.segment(k * n, n));
          },
          [=](const Vector& x, Matrix& J) {
            Triplets entries;
            for (Index k = 0; k < count; ++k) {
              const Matrix block = part.jacobian(x.segment(k * n, n));
              for (Index i = 0; i < n; ++i) {
                for (Matrix::InnerIterator entry(block, i); entry; ++entry) {
                  entries.emplace_back(k * n + i, k * n + entry.col(), entry.value());
                }
              }
            }
            J = from_triplets(n * count, entries);
          }};
}

/// The same problem, with a look at each point where F or its Jacobian is evaluated.
inline Problem watched(const Problem& problem, const std::function<void(const Vector&)>& look) {
  const Function F(
      problem.size(),
      [look, inner = problem.F()](const Vector& x, Vector& f) {
        look(x);
        f = inner(x);
      },
      [look, inner = problem.F()](const Vector& x, Matrix& J) {
        look(x);
        J = inner.jacobian(x);
      });
  Problem result = problem.G() ? Problem(F, *problem.G()) : Problem(F);
  result.set_bounds(problem.lower(), problem.upper());
  return result;
}

}  // namespace orthant::test
