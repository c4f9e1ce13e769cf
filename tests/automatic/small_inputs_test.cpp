#include "automatic/builders.hpp"
#include "gallery/gallery.hpp"
#include "support/random_problems.hpp"

// Small inputs on which users of other solvers have reported faults.
namespace orthant::test {
namespace {

double scalar_solution(const Problem& problem, double start) {
  const Result result = solve(problem, vector_of({start}));
  check_solves(problem, result);
  return result.x[0];
}

}  // namespace

TEST_CASE("crossed bounds are refused with their index") {
  Problem problem(affine(matrix_of({{1, 0}, {0, 1}}), vector_of({1, 1})));
  CHECK(contains(refusal([&] {
                   problem.set_bounds(vector_of({0, 0}), vector_of({1, -1}));
                 }),
                 "[1]"));
}

TEST_CASE("the returned point is within the bounds exactly") {
  const Problem line = scalar_problem([](double x) { return x - 1; }, [](double) { return 1; });
  for (const double start : {-1e9, -1.0, 0.0, 0.3, 1.0, 1e15}) {
    CHECK(scalar_solution(line, start) == doctest::Approx(1));
  }
  for (int seed = 0; seed < 30; ++seed) {
    Draws draws(seed);
    Problem problem(affine(draws.positive_definite(10, 1).sparseView(), draws.vector(10, -2, 2)));
    set_every_kind_of_bound(problem);
    const Result result = solve(problem, draws.vector(10, -5, 5));
    check_solves(problem, result);
    CHECK((result.x - problem.lower()).minCoeff() >= 0);
    CHECK((problem.upper() - result.x).minCoeff() >= 0);
  }
}

TEST_CASE("one linear row") {
  const auto line = [](double q) { return Problem(affine(matrix_of({{1}}), vector_of({q}))); };
  CHECK(scalar_solution(bounded(line(1), -1e20, infinity), 0) == -1);
  CHECK(scalar_solution(line(-9.8), 0) == 9.8);
}

TEST_CASE("a matrix of ones has a segment of solutions") {
  const Problem problem(affine(matrix_of({{1, 1}, {1, 1}}), vector_of({-1, -1})));
  for (const Method method : {Method::automatic, Method::lemke}) {
    const Result result = solve(problem, options_of(method));
    check_solves(problem, result);
    CHECK(result.x.sum() == doctest::Approx(1));
  }
}

TEST_CASE("lemke and the default agree on positive definite matrices") {
  for (int seed = 0; seed < 50; ++seed) {
    Draws draws(seed);
    const auto gaussian = [&](double) {
      return std::sqrt(-2 * std::log(draws.uniform(1e-12, 1))) * std::cos(draws.uniform(0, 6.2832));
    };
    const Eigen::MatrixXd A = Eigen::MatrixXd::Zero(10, 10).unaryExpr(gaussian);
    const Eigen::MatrixXd M = A.transpose().lazyProduct(A) + Eigen::MatrixXd::Identity(10, 10);
    const Problem problem(affine(M.sparseView(), Vector::Zero(10).unaryExpr(gaussian)));
    const Result pivoted = solve(problem, options_of(Method::lemke));
    check_solves(problem, pivoted);
    CHECK((solve(problem).x - pivoted.x).norm() < 1e-7);
  }
}

TEST_CASE("a row that no unknown affects is named") {
  const Function linear = affine(matrix_of({{1, 0}, {0, 0}}), vector_of({-1, 1}));
  for (const Function& F : {linear, copies_of(linear, 1)}) {
    const Result result = solve(bounded(Problem(F), -infinity, infinity));
    CHECK_FALSE(result.solved());
    CHECK(contains(result.message, "No unknown affects row 1"));
    REQUIRE_FALSE(result.worst_rows.empty());
    CHECK(result.residual == 1);
  }
}

TEST_CASE("roots and logarithms are never evaluated below 0") {
  const Problem root = scalar_problem([](double x) { return std::sqrt(x) - 0.1; },
                                      [](double x) { return 0.5 / std::sqrt(x); });
  const Problem logarithm =
      scalar_problem([](double x) { return std::log(x); }, [](double x) { return 1 / x; });
  for (const double start : {1.0, 10.0, 0.0, -3.0, 1e-300, 1e8}) {
    CAPTURE(start);
    CHECK(scalar_solution(root, start) == doctest::Approx(0.01));
    CHECK(scalar_solution(logarithm, start) == doctest::Approx(1));
  }
}

TEST_CASE("a false minimum of the merit is passed") {
  CHECK(scalar_solution(gallery::make("billups").problem, 0) ==
        doctest::Approx(1 + std::sqrt(1.01)));
}

TEST_CASE("a derivative that vanishes at the start") {
  const Problem problem =
      scalar_problem([](double x) { return x * x - 1; }, [](double x) { return 2 * x; });
  CHECK(scalar_solution(problem, 0) == doctest::Approx(1));
}

TEST_CASE("independent copies of a problem take no more iterations than one") {
  for (const char* name : {"billups", "josephy", "hs66"}) {
    const auto instance = gallery::make(name);
    const Vector& start = instance.starts[0];
    const int alone = solve(instance.problem, start).iterations;
    for (const Index count : {Index{10}, 2040 / start.size()}) {
      INFO(std::string(name), " times ", count);
      const Problem problem(copies_of(instance.problem.F(), count));
      const Result result = solve(problem, start.replicate(count, 1));
      check_solves(problem, result);
      CHECK(result.iterations <= alone + 1);
    }
  }
}

TEST_CASE("an infeasible rotation ends at once") {
  const Problem problem(affine(matrix_of({{0, 1}, {-1, 0}}), vector_of({-0.5, -0.5})));
  const Result result = solve(bounded(problem, 1, infinity));
  CHECK(result.status == Status::infeasible);
  CHECK(result.iterations <= 8);
  CHECK(result.certificate == vector_of({0, 1}));
}

TEST_CASE("a feasible rotation is solved, or left with a clean status") {
  const Problem problem(affine(matrix_of({{0, -1}, {1, 0}}), vector_of({1, -1})));
  CHECK(solve(problem).x.isApprox(vector_of({1, 1}), 1e-7));
  const Result result = solve(problem, options_of(Method::min_newton));
  CHECK(result.x.allFinite());
  CHECK(result.residual == residual_of(problem, result.x));
}

TEST_CASE("the last row and column of the Jacobian may be empty") {
  const Function linear = affine(matrix_of({{1, 0}, {0, 0}}), vector_of({2, 2}));
  for (const Function& F : {linear, copies_of(linear, 1)}) {
    CHECK(solve(Problem(F), vector_of({3, 4})).x.norm() <= 1e-8);
  }
}

TEST_CASE("a Jacobian may gain entries") {
  const Problem problem(Function(
      2, [](const Vector& x, Vector& f) { f << x[0] - 1, x[1] * (1 + x[0]) - 4; },
      [](const Vector& x, Matrix& J) {
        J = matrix_of({{1, 0}, {x[1], 1 + x[0]}});
      }));
  CHECK(solve(problem).x.isApprox(vector_of({1, 2}), 1e-7));
}

}  // namespace orthant::test
