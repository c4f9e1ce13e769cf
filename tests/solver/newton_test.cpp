#include <Eigen/LU>

#include "gallery/gallery.hpp"
#include "support/checks.hpp"
#include "support/random_problems.hpp"

namespace orthant::test {
namespace {

/// The solution of a P-matrix LCP, by trying every active set.
Vector by_enumeration(const Eigen::MatrixXd& M, const Vector& q) {
  const Index n = q.size();
  for (unsigned set = 0; set < 1U << n; ++set) {
    Eigen::MatrixXd A = M;
    Vector b = -q;
    for (Index i = 0; i < n; ++i) {
      if ((set >> i & 1U) != 0) {
        A.row(i) = Vector::Unit(n, i);
        b[i] = 0;
      }
    }
    Vector x = A.partialPivLu().solve(b);
    if (x.minCoeff() >= -1e-12 && (M * x + q).minCoeff() >= -1e-12) return x;
  }
  return Vector::Constant(n, NAN);
}

}  // namespace

TEST_CASE("newton solves every start of Vivas et al., within their counts plus 2") {
  struct Row {
    const char* name;
    std::optional<Index> size;
    std::vector<int> counts;
  };
  const std::vector<Row> table{
      {"kojima-shindo", {}, {12, 5, 6, 12}}, {"squares", {}, {14, 17, 24, 24}},
      {"quasi-variational", {}, {5, 5, 5}},  {"implicit-linear", {}, {6, 5, 5}},
      {"cournot-5", {}, {8, 4, 5}},          {"block-symmetric", 8, {6, 10, 12}},
      {"block-symmetric", 10, {6, 14, 13}},  {"block-convective", 8, {6, 10, 13}},
      {"block-convective", 10, {6, 11, 13}}};
  for (const Row& row : table) {
    const auto instance = gallery::make(row.name, row.size);
    const Problem& problem = instance.problem;
    for (std::size_t k = 0; k < row.counts.size(); ++k) {
      INFO(std::string(row.name), " from start ", k);
      check_solves(problem, solve(problem, instance.starts[k]));
      Options options;
      options.method = Method::newton;
      check_solves(problem, solve(problem, instance.starts[k], options));
      options.merit.gradient_tolerance = 1e-4;
      const Result paper = solve(problem, instance.starts[k], options);
      CHECK(paper.iterations <= row.counts[k] + 2);
      CHECK(residual_of(problem, paper.x) < 1e-2);
      CHECK(paper.solved() == (residual_of(problem, paper.x) <= 1e-8));
    }
  }
}

TEST_CASE("random P-matrix LCPs match enumeration of the active sets") {
  for (int seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    const Index n = 1 + seed % 10;
    const Eigen::MatrixXd M = draws.positive_definite(n, seed % 3);
    const Vector q = draws.vector(n, -1, 1);
    const Vector expected = by_enumeration(M, q);
    const Problem problem(affine(M.sparseView(), q));
    Options options;
    CHECK((solve(problem, options).x - expected).norm() < 1e-6);
    options.method = Method::newton;
    options.line_search.memory = 1 + seed % 4;
    CHECK((solve(problem, options).x - expected).norm() < 1e-6);
  }
}

TEST_CASE("newton shortens a step that leaves the domain") {
  const Problem problem(Function(
      1, [](const Vector& x, Vector& f) { f[0] = std::log(x[0]); },
      [](const Vector& x, Matrix& J) { J.coeffRef(0, 0) = 1 / x[0]; }));
  Problem equation = problem;
  equation.set_bounds(-infinity, infinity);
  Options options;
  options.method = Method::newton;
  CHECK(solve(equation, vector_of({10}), options).x[0] == doctest::Approx(1));
}

TEST_CASE("newton takes a gradient step where H is singular") {
  Problem problem(affine(matrix_of({{1, 1}, {1, 1}}), vector_of({-1, -1})));
  problem.set_bounds(-infinity, infinity);
  Options options;
  options.method = Method::newton;
  options.linear_solver = LinearSolver::umfpack;
  const Result result = solve(problem, options);
  check_solves(problem, result);
  CHECK(result.gradient_steps > 0);
}

TEST_CASE("a failure returns a point no worse than the start, though iterates leave the bounds") {
  const auto instance = gallery::make("mathiesen");
  Options options;
  options.method = Method::newton;
  const Result result = solve(instance.problem, instance.starts[0], options);
  CHECK(result.x.minCoeff() >= 0);
  CHECK(residual_of(instance.problem, result.x) <=
        residual_of(instance.problem, instance.starts[0]));
}

TEST_CASE("a stationary point of the merit is not called solved") {
  Options options;
  options.method = Method::newton;
  const Result result = solve(Problem(affine(matrix_of({{-1}}), vector_of({-1}))), options);
  CHECK_FALSE(result.solved());
  CHECK(result.residual > 0.4);
}

}  // namespace orthant::test
