#include "gallery/gallery.hpp"
#include "support/checks.hpp"
#include "support/membranes.hpp"

namespace orthant::test {
namespace {

Options multilevel_options() {
  Options options;
  options.method = Method::multilevel;
  options.tolerance = 1e-9;
  return options;
}

/// Solves with the default method, which must choose multilevel and need nothing else.
Result check_by_multilevel(const Problem& problem, const Vector& start, int most_iterations) {
  Options options;
  options.tolerance = 1e-9;
  Result result = solve(problem, start, options);
  check_solves(problem, result, options.tolerance);
  CHECK(result.method == "multilevel");
  CHECK(result.profile.numeric.count == 0);
  CHECK(result.iterations <= most_iterations);
  CHECK(result.profile.linear_iterations <= 5 * most_iterations);
  return result;
}

/// A graph's Laplacian plus a little of the identity, under a random obstacle.
Problem graph_problem(Index size, const std::vector<std::pair<int, int>>& edges) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [i, j] : edges) {
    entries.insert(entries.end(), {{i, i, 1}, {j, j, 1}, {i, j, -1}, {j, i, -1}});
  }
  for (int i = 0; i < size; ++i) entries.emplace_back(i, i, 1e-3);
  Matrix M(size, size);
  M.setFromTriplets(entries.begin(), entries.end());
  Draws draws(5);
  return Problem(affine(M, draws.vector(size, -1, 1)));
}

}  // namespace

TEST_CASE("the iteration count does not grow with the grid") {
  for (const char* name : {"obstacle", "torsion", "bearing", "transport", "bratu"}) {
    for (const Index side : {63, 100, 255}) {
      INFO(std::string(name), " at ", side);
      const auto instance = gallery::make(name, side);
      check_by_multilevel(instance.problem, instance.starts[0], 6);
    }
  }
  for (const auto& [name, side] : {std::pair{"obstacle-3d", 30}, {"minimal-surface", 150}}) {
    const auto instance = gallery::make(name, side);
    check_by_multilevel(instance.problem, instance.starts[0], 10);
  }
}

TEST_CASE("finite-element matrices are solved as users hand them over") {
  for (const char* name : {"plain",
                           "upper",
                           "two-sided",
                           "free",
                           "fixed",
                           "floating",
                           "thin",
                           "thin floating",
                           "bumpy",
                           "irregular",
                           "irregular shuffled",
                           "irregular fixed two-sided",
                           "anisotropic",
                           "anisotropic irregular",
                           "jumps",
                           "islands",
                           "windy",
                           "windy irregular shuffled",
                           "parabolic",
                           "per-area",
                           "row-scaled"}) {
    INFO(std::string(name));
    const Problem problem = membrane_variant(name, 65).problem();
    check_by_multilevel(problem, Vector::Zero(problem.size()), 12);
  }
}

TEST_CASE("the scale of the data does not matter") {
  const AffineData data = membrane_variant("fixed", 65);
  const Vector expected = solve(data.problem(), multilevel_options()).x;
  for (const double factor : {1e-60, 1e18}) {
    AffineData scaled{data.M, factor * data.q, factor * data.lower, factor * data.upper};
    Options options = multilevel_options();
    options.tolerance *= factor;
    CHECK((solve(scaled.problem(), options).x / factor - expected).lpNorm<Eigen::Infinity>() <
          1e-6);
  }
  AffineData tiny = data;
  tiny.scale_rows(Vector::Constant(data.q.size(), 1e-12));
  const Result result = check_by_multilevel(tiny.problem(), Vector::Zero(data.q.size()), 6);
  CHECK((result.x - expected).lpNorm<Eigen::Infinity>() < 1e-6);
}

TEST_CASE("poor starts cost little") {
  for (const char* name : {"plain", "irregular", "floating"}) {
    INFO(std::string(name));
    const Problem problem = membrane_variant(name, 97).problem();
    Draws draws(1);
    check_by_multilevel(problem, draws.vector(problem.size(), 0, 10), 12);
    check_by_multilevel(problem, Vector::Constant(problem.size(), 100), 12);
    const Vector solution = solve(problem).x;
    check_by_multilevel(problem, solution.array() + 1e-4, 8);
  }
}

TEST_CASE("a logarithm near its bound does not hold back the other unknowns") {
  const AffineData data = membrane_variant("fixed", 50);
  const double area = 1.0 / data.q.size();
  const Vector source = 20 * Vector::LinSpaced(data.q.size(), 0, 6).array().sin();
  Problem problem(Function(
      data.q.size(),
      [&](const Vector& x, Vector& f) {
        f = data.M * x + area * (x.array().log().matrix() + source);
      },
      [&](const Vector& x, Matrix& J) {
        J = data.M;
        J.diagonal() += area * x.cwiseInverse();
      }));
  const auto fixed = data.lower.array() == data.upper.array();
  const Vector ones = Vector::Ones(data.q.size());
  problem.set_bounds(fixed.select(0.1 * ones, 0), fixed.select(0.1 * ones, infinity));
  const Result result = solve(problem, ones);
  check_solves(problem, result);
  CHECK(result.iterations <= 30);
}

TEST_CASE("a good start is kept") {
  const auto instance = gallery::make("obstacle", 127);
  Vector start = solve(instance.problem, multilevel_options()).x;
  start[200] += 1e-6;
  Options options = multilevel_options();
  options.on_iteration = [](const Iteration& iteration) {
    CHECK(iteration.step != "nested");
    return true;
  };
  const Result result = solve(instance.problem, start, options);
  check_solves(instance.problem, result, 1e-9);
  CHECK(result.iterations <= 2);
}

TEST_CASE("a solver keeps its hierarchy while q, the bounds and M change") {
  AffineData data = membrane_variant("irregular fixed", 65);
  Solver solver(data.problem(), multilevel_options());
  const auto builds = [&] {
    const Result result = solver.solve();
    check_solves(data.problem(), result, 1e-9);
    return result.profile.hierarchy.count;
  };
  CHECK(builds() == 1);
  data.q *= 30;
  solver.set_offset(data.q);
  CHECK(builds() == 0);
  data.lower = (data.lower.array() == data.upper.array()).select(data.lower, data.lower / 2);
  solver.set_bounds(data.lower, data.upper);
  CHECK(builds() == 0);
  data.upper[2000] = data.lower[2000] = 0.5;
  solver.set_bounds(data.lower, data.upper);
  CHECK(builds() == 1);
  for (const double factor : {1.1, 50.0}) {
    data.M *= factor;
    solver.set_matrix(data.M);
    CHECK(builds() == 1);
  }
  data = membrane_variant("windy", 65);
  solver.set_matrix(data.M);
  solver.set_offset(data.q);
  solver.set_bounds(data.lower, data.upper);
  CHECK(builds() == 1);
}

TEST_CASE("a smooth sequence of problems is extrapolated") {
  AffineData data = membrane_variant("irregular free", 65);
  const Vector load = data.q;
  Solver solver(data.problem(), multilevel_options());
  std::vector<std::int64_t> cycles;
  for (int step = 0; step < 10; ++step) {
    data.q = std::exp(0.02 * step) * load;
    solver.set_offset(data.q);
    const Result result = solver.solve();
    check_solves(data.problem(), result, 1e-9);
    cycles.push_back(result.profile.linear_iterations);
  }
  CHECK(cycles.back() < cycles[1]);
}

TEST_CASE("graphs without geometry, and a dense row, are solved") {
  constexpr int size = 6000;
  std::vector<std::pair<int, int>> edges;
  Draws draws(2);
  SUBCASE("random") {
    for (int k = 0; k < 4 * size; ++k) edges.emplace_back(draws.below(size), draws.below(size));
  }
  SUBCASE("a wheel") {
    for (int i = 1; i < size; ++i) edges.insert(edges.end(), {{i, i - 1}, {i, size / 2}});
  }
  const Problem problem = graph_problem(size, edges);
  check_solves(problem, solve(problem, multilevel_options()), 1e-9);
}

TEST_CASE("multilevel gives up soon on a problem without a solution") {
  AffineData data = membrane_variant("floating", 33);
  data.q = -data.q;
  const Result result = solve(data.problem(), multilevel_options());
  CHECK_FALSE(result.solved());
  CHECK(result.iterations < 50);
  CHECK(result.x.allFinite());
}

TEST_CASE("after a stall, the default goes on from multilevel's point") {
  // Shifted past many eigenvalues, the Laplacian still looks like a diffusion but is indefinite.
  AffineData data = membrane_variant("free fixed", 60);
  data.M.diagonal().array() -= 0.07;
  const Problem problem = data.problem();
  const Result result = solve(problem);
  check_solves(problem, result);
  CHECK(result.profile.hierarchy.count > 0);
  CHECK(result.method != "multilevel");
}

TEST_CASE("multilevel is bit-identical for any number of threads") {
  const Problem problem = membrane_variant("irregular windy shuffled", 130).problem();
  Options options = multilevel_options();
  options.threads = 1;
  const Vector serial = solve(problem, options).x;
  options.threads = 3;
  CHECK(solve(problem, options).x == serial);
}

TEST_CASE("the cycle serves the other methods") {
  for (const char* name : {"irregular", "windy two-sided fixed"}) {
    const Problem problem = membrane_variant(name, 40).problem();
    for (const Method method : {Method::newton, Method::min_newton, Method::interior}) {
      Options options;
      options.method = method;
      options.linear_solver = LinearSolver::multigrid;
      const Result result = solve(problem, options);
      check_solves(problem, result);
      CHECK(result.linear_solver == "multigrid");
      CHECK(result.profile.numeric.count == 0);
      CHECK(result.profile.linear_iterations <= 20 * result.iterations);
    }
  }
}

TEST_CASE("multilevel refuses what it cannot do") {
  Options options = multilevel_options();
  CHECK(contains(refusal([&] { solve(gallery::make("squares").problem, options); }), "G(x) = x"));
  options.linear_solver = LinearSolver::umfpack;
  CHECK(
      contains(refusal([&] { solve(gallery::make("obstacle", 9).problem, options); }), "umfpack"));
}

}  // namespace orthant::test
