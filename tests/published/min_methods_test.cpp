#include "gallery/gallery.hpp"
#include "published/setups.hpp"
#include "support/checks.hpp"

namespace orthant::test {
namespace {

/// An LCP that x solves, with F(x) = f.
Problem planted(const Matrix& M, const Vector& x, const Vector& f) {
  return Problem(affine(M, f - M * x));
}

}  // namespace

TEST_CASE("near a solution of an LCP, small or large, the min methods end in one step") {
  for (const Index side : {3, 50}) {
    const Index n = side * side;
    const Matrix M = gallery::make("transport", side).problem.F().jacobian(Vector::Zero(n));
    Draws draws(side);
    Vector x = Vector::Zero(n);
    Vector f = Vector::Zero(n);
    for (Index i = 0; i < n; ++i) {
      if (i % 7 != 0) (i % 7 == 1 ? f : x)[i] = draws.uniform(1, 2);  // The others are degenerate.
    }
    const Problem problem = planted(M, x, f);
    const Vector start = x + draws.vector(n, 0, 0.05);
    for (const Method method : {Method::min_newton, Method::harker_pang}) {
      const Result result = solve(problem, start, with_method(method));
      CHECK(result.iterations == 1);
      CHECK((result.x - x).lpNorm<Eigen::Infinity>() < 1e-12);
    }
    CHECK(solve(problem, start, with_method(Method::newton_fixed)).iterations > 1);
  }
}

TEST_CASE("without ties the two min methods have equal iterates") {
  for (int seed = 0; seed < 6; ++seed) {
    const Problem problem = gallery::harker_pang(15, seed, gallery::OffsetRange::mixed).problem;
    Options options = with_method(Method::min_newton);
    options.line_search.memory = seed % 2 == 0 ? 1 : 5;
    const auto iterates = iterates_of(problem, Vector::Zero(15), options);
    CHECK(iterates.size() > 2);
    CHECK(residual_of(problem, iterates.back()) <= 1e-8);
    options.method = Method::harker_pang;
    CHECK(iterates_of(problem, Vector::Zero(15), options) == iterates);
  }
}

TEST_CASE("where all rows of an LCP are tied, the step of harker-pang solves it") {
  constexpr Index n = 14;
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    const Matrix M = draws.positive_definite(n, seed % 3).sparseView();
    // Every other row has an upper bound in place of the lower one.
    Vector lower = Vector::Zero(n);
    Vector upper = Vector::Constant(n, infinity);
    Vector start = draws.vector(n, 1, 2);
    for (Index i = 0; i < n; i += 2) {
      lower[i] = -infinity;
      upper[i] = 0;
      start[i] = -start[i];
    }
    const Function F = affine(M, start - M * start);
    const Matrix I = Eigen::MatrixXd::Identity(n, n).sparseView();
    Problem problem = seed % 2 == 0 ? Problem(F) : Problem(F, affine(I, Vector::Zero(n)));
    problem.set_bounds(lower, upper);
    const Result result = solve(problem, start, with_method(Method::harker_pang));
    check_solves(problem, result);
    CHECK(result.iterations == 1);
  }
}

TEST_CASE("harker-pang gets past a tie whose usual side is singular") {
  const Problem problem(affine(matrix_of({{0, 0}, {0, 1}}), vector_of({1, -1})));
  CHECK_FALSE(solve(problem, vector_of({1, 0}), with_method(Method::min_newton)).solved());
  check_solves(problem, solve(problem, vector_of({1, 0}), with_method(Method::harker_pang)));
}

}  // namespace orthant::test
