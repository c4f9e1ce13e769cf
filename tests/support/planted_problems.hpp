#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include "support/random_problems.hpp"

// Seeded families of affine problems, each built around a known solution.
namespace orthant::test {

/// lower ≤ x ≤ upper ⊥ Mx + q.
struct AffineData {
  Eigen::MatrixXd M;
  Vector q;
  Vector lower;
  Vector upper;

  [[nodiscard]] Problem problem() const {
    Problem result(affine(Matrix(M.sparseView()), q));
    result.set_bounds(lower, upper);
    return result;
  }
};

enum class Planted {
  monotone,        // positive definite and nonsymmetric
  rank_deficient,  // symmetric and semidefinite, of a third of the full rank
  degenerate,      // semidefinite with small integers, and x_i = F_i = 0 in many rows
  badly_scaled,    // monotone, with rows and columns scaled over six orders of magnitude each
  linear_program,  // skew-symmetric
  saddle_point,    // a convex quadratic program with equations, one of them repeated
  boxed,           // rank-deficient and nonsymmetric, with every kind of bound
};

inline constexpr std::array<std::string_view, 7> planted_names{
    "monotone",       "rank-deficient", "degenerate", "badly-scaled",
    "linear-program", "saddle-point",   "boxed"};

inline Eigen::MatrixXd planted_matrix(Planted family, Index n, Draws& draws) {
  const auto gram = [](const Eigen::MatrixXd& root) -> Eigen::MatrixXd {
    return root.transpose().lazyProduct(root);
  };
  const auto skew = [](const Eigen::MatrixXd& A) -> Eigen::MatrixXd { return A - A.transpose(); };
  const Index third = n / 3;
  Eigen::MatrixXd M = Eigen::MatrixXd::Zero(n, n);
  switch (family) {
    case Planted::rank_deficient:
      return gram(draws.matrix(third, n));
    case Planted::degenerate:
      return gram(draws.matrix(n / 2, n).array().round());
    case Planted::linear_program:
      M.bottomLeftCorner(third, n - third) = draws.matrix(third, n - third);
      return skew(M);
    case Planted::saddle_point:
      M.bottomLeftCorner(third, n - third) = draws.matrix(third, n - third);
      M.row(n - 1) = M.row(n - third);
      M = skew(M);
      M.topLeftCorner(n - third, n - third) = gram(draws.matrix(third, n - third));
      return M;
    case Planted::boxed:
      M.topLeftCorner(third, third) = draws.matrix(third, third);
      return gram(draws.matrix(third, n)) + skew(M);
    default:
      return draws.positive_definite(n, 1);
  }
}

/// A member of a family; `n` is at least 3.
inline AffineData planted_problem(Planted family, Index n, std::uint64_t seed) {
  Draws draws(seed);
  AffineData data{
      planted_matrix(family, n, draws), {}, Vector::Zero(n), Vector::Constant(n, infinity)};
  Vector x = Vector::Zero(n);
  Vector f = Vector::Zero(n);
  for (Index i = 0; i < n; ++i) {
    const bool is_degenerate = family == Planted::degenerate;
    const double amount = is_degenerate ? draws.below(3) : draws.uniform(0.1, 2);
    const int kind = family == Planted::boxed ? draws.below(6) : 0;
    const bool is_free = kind == 1 || (family == Planted::saddle_point && i >= n - n / 3);
    if (is_free || kind == 2) data.lower[i] = -infinity;
    if (kind >= 2) data.upper[i] = kind == 3 ? 0 : 3;
    if (is_free || (kind != 3 && draws.below(2) == 0)) {
      x[i] = amount;
    } else if (kind == 0 || kind == 4) {
      f[i] = amount;
    } else {
      x[i] = data.upper[i];
      f[i] = -amount;
    }
  }
  if (family == Planted::badly_scaled) {
    for (Index i = 0; i < n; ++i) {
      const double row = std::pow(10, draws.uniform(-3, 3));
      const double column = std::pow(10, draws.uniform(-3, 3));
      data.M.row(i) *= row;
      f[i] *= row;
      data.M.col(i) *= column;
      x[i] /= column;
    }
  }
  data.q = f - data.M.lazyProduct(x);
  return data;
}

}  // namespace orthant::test
