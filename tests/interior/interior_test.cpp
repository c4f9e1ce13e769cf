#include "gallery/gallery.hpp"
#include "support/checks.hpp"
#include "support/planted_problems.hpp"

namespace orthant::test {
namespace {

Options interior_options() {
  Options options;
  options.method = Method::interior;
  return options;
}

// Every row with a clearly nonzero F has its unknown on a bound, to the last bit.
void check_solves_exactly(const Problem& problem, const Result& result) {
  check_solves(problem, result);
  const Vector f = problem.F()(result.x);
  Index off_bound = 0;
  for (Index i = 0; i < f.size(); ++i) {
    off_bound += f[i] > 1e-7 && result.x[i] != problem.lower()[i] ? 1 : 0;
    off_bound += f[i] < -1e-7 && result.x[i] != problem.upper()[i] ? 1 : 0;
  }
  CHECK(off_bound == 0);
}

Problem scalar_problem(double (*value)(double), double (*slope)(double), double& least_x) {
  return Problem(Function(
      1,
      [value, &least_x](const Vector& x, Vector& f) {
        least_x = std::min(least_x, x[0]);
        f[0] = value(x[0]);
      },
      [slope](const Vector& x, Matrix& J) { J.coeffRef(0, 0) = slope(x[0]); }));
}

TEST_CASE("the plate takes few iterations on any mesh, with one analysis") {
  for (const Index side : {15, 31, 63}) {
    const auto plate = gallery::make("plate", side);
    const Result result = solve(plate.problem, interior_options());
    check_solves_exactly(plate.problem, result);
    CHECK(result.iterations <= 18);
    CHECK(result.method == "interior");
    CHECK(result.linear_solver == "cholmod");
    CHECK(result.profile.symbolic.count == 1);
  }
}

TEST_CASE("two-sided, nonsymmetric and nonlinear grid problems") {
  for (const char* name :
       {"obstacle", "torsion", "bearing", "transport", "bratu", "minimal-surface"}) {
    CAPTURE(name);
    const auto instance = gallery::make(name, 24);
    const Result result = solve(instance.problem, instance.starts[0], interior_options());
    check_solves_exactly(instance.problem, result);
    CHECK(result.iterations <= 25);
  }
}

TEST_CASE("a spatial price equilibrium, with many flows and few prices") {
  const int markets = 60;
  const int flows = markets * markets;
  const int size = flows + 2 * markets;
  Draws draws(1);
  Vector q(size);
  q << draws.vector(flows, 1, 10), draws.vector(markets, 5, 10), draws.vector(markets, -60, -30);
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < flows; ++k) {
    const int from = flows + k / markets;
    const int to = flows + markets + k % markets;
    entries.insert(entries.end(), {{k, from, 1}, {from, k, -1}, {k, to, -1}, {to, k, 1}});
  }
  for (int price = flows; price < size; ++price) entries.emplace_back(price, price, 1.5);
  Matrix M(size, size);
  M.setFromTriplets(entries.begin(), entries.end());
  const Problem problem(affine(M, q));
  const Result result = solve(problem, interior_options());
  check_solves(problem, result);
  CHECK(result.iterations <= 25);
}

TEST_CASE("small nonlinear problems, some with a general G") {
  for (const char* name :
       {"kojima-shindo", "josephy", "billups", "hs66", "cournot-10", "cournot-5",
        "quasi-variational", "implicit-linear", "implicit-nonlinear", "squares"}) {
    CAPTURE(name);
    const auto instance = gallery::make(name);
    check_solves(instance.problem, solve(instance.problem, instance.starts[0], interior_options()));
  }
}

TEST_CASE("monotone problems, singular and degenerate ones included") {
  for (std::size_t family = 0; family < planted_names.size(); ++family) {
    for (int seed = 0; seed < 20; ++seed) {
      INFO(planted_names[family], " ", seed);
      const Problem problem =
          planted_problem(static_cast<Planted>(family), 4 + seed, seed).problem();
      const Result result = solve(problem, interior_options());
      check_solves_exactly(problem, result);
      CHECK(result.iterations <= 30);
    }
  }
}

TEST_CASE("every kind of bound, on x and on a general G") {
  Draws draws(1);
  const Index n = 15;
  const Matrix M = draws.positive_definite(n, 1).sparseView();
  const Matrix A = (Eigen::MatrixXd::Identity(n, n) + 0.02 * draws.matrix(n, n)).sparseView();
  const Function F = affine(M, draws.vector(n, -5, 5));
  for (Problem problem : {Problem(F), Problem(F, affine(A, draws.vector(n, -1, 1)))}) {
    set_every_kind_of_bound(problem);
    check_solves(problem, solve(problem, interior_options()));
  }
}

TEST_CASE("the scale of the rows changes neither the path nor the solution") {
  AffineData data = planted_problem(Planted::monotone, 20, 3);
  const Result plain = solve(data.problem(), interior_options());
  Draws draws(4);
  for (Index i = 0; i < data.q.size(); ++i) {
    const double factor = std::pow(10, draws.uniform(-6, 5));
    data.M.row(i) *= factor;
    data.q[i] *= factor;
  }
  const Result scaled = solve(data.problem(), interior_options());
  check_solves_exactly(data.problem(), scaled);
  CHECK(scaled.iterations <= plain.iterations + 1);
  CHECK((scaled.x - plain.x).norm() < 1e-9);
}

TEST_CASE("solutions of any size, and bounds that are very far or very close") {
  for (const double size : {1e-6, 1e5}) {
    AffineData data = planted_problem(Planted::monotone, 12, 5);
    data.q *= size;
    check_solves_exactly(data.problem(), solve(data.problem(), interior_options()));
  }
  Problem problem(affine(matrix_of({{2, 1, 0}, {1, 2, 1}, {0, 1, 2}}), vector_of({1, -3, 1})));
  problem.set_bounds(vector_of({-1e15, 1, 1}),
                     vector_of({1e15, 1 + 1e-12, std::nextafter(1.0, 2.0)}));
  check_solves(problem, solve(problem, interior_options()));
}

TEST_CASE("a solution far beyond the first slacks, as under a distributed load") {
  const Index n = 2000;
  Matrix M(n, n);
  M.reserve(Eigen::VectorXi::Constant(n, 3));
  for (Index i = 0; i < n; ++i) {
    for (Index j = std::max<Index>(i - 1, 0); j <= std::min(i + 1, n - 1); ++j) {
      M.insert(i, j) = i == j ? 2 : -1;
    }
  }
  Vector q = Vector::Constant(n, -1);
  q.tail(n / 3).setConstant(2);
  const Problem problem(affine(M, q));
  const Result result = solve(problem, interior_options());
  check_solves_exactly(problem, result);
  CHECK(result.iterations <= 35);
}

TEST_CASE("F is never evaluated outside the bounds") {
  double least_x = 0;
  const Problem root = scalar_problem([](double x) { return std::sqrt(x) - 0.1; },
                                      [](double x) { return 0.5 / std::sqrt(x); }, least_x);
  CHECK(solve(root, vector_of({1}), interior_options()).x[0] == doctest::Approx(0.01));
  const Problem logarithm =
      scalar_problem([](double x) { return std::log(x); }, [](double x) { return 1 / x; }, least_x);
  for (const double start : {0.0, 10.0}) {
    CHECK(solve(logarithm, vector_of({start}), interior_options()).x[0] == doctest::Approx(1));
  }
  CHECK(least_x == 0);
}

TEST_CASE("without a solution it gives up early") {
  Problem infeasible(affine(matrix_of({{0, 1}, {-1, 0}}), vector_of({-0.5, -0.5})));
  infeasible.set_bounds(1, infinity);
  Problem constant_row(affine(matrix_of({{1, 0}, {0, 0}}), vector_of({-1, 1})));
  constant_row.set_bounds(-infinity, infinity);
  for (const Problem& problem : {infeasible, constant_row}) {
    const Result result = solve(problem, interior_options());
    CHECK(!result.solved());
    CHECK(result.iterations <= 40);
    CHECK(result.x.allFinite());
  }
}

TEST_CASE("a tolerance below rounding does not keep it going") {
  Options options = interior_options();
  options.tolerance = 1e-30;
  const Result result = solve(gallery::make("obstacle", 15).problem, options);
  CHECK(!result.solved());
  CHECK(result.residual < 1e-14);
  CHECK(result.iterations <= 25);
}

TEST_CASE("limits, interruption and a named linear solver are honoured") {
  const Problem problem = gallery::make("obstacle", 20).problem;
  Options options = interior_options();
  const int needed = solve(problem, options).iterations;
  for (options.max_iterations = 0; options.max_iterations <= needed; ++options.max_iterations) {
    CHECK(solve(problem, options).iterations == options.max_iterations);
  }

  options = interior_options();
  options.on_iteration = [](const Iteration& iteration) { return iteration.number < 2; };
  const Result stopped = solve(problem, options);
  CHECK(stopped.status == Status::interrupted);
  CHECK(stopped.iterations == 2);

  for (const LinearSolver solver : {LinearSolver::umfpack, LinearSolver::krylov}) {
    options = interior_options();
    options.linear_solver = solver;
    const Result result = solve(problem, options);
    check_solves(problem, result);
    CHECK(result.linear_solver == to_string(solver));
  }
}

}  // namespace
}  // namespace orthant::test
