#include <numeric>

#include "automatic/builders.hpp"
#include "automatic/random_starts.hpp"
#include "gallery/gallery.hpp"
#include "support/planted_problems.hpp"

#ifdef ORTHANT_HAS_READERS
#include "io/read.hpp"
#endif

namespace orthant::test {
namespace {

void check_random_starts(const StartRange& range, int starts) {
  const Problem& problem = range.problem;
  const Problem guarded = watched(problem, [&](const Vector& x) {
    const bool inside =
        (x - problem.lower()).minCoeff() >= 0 && (problem.upper() - x).minCoeff() >= 0;
    if (!inside && !problem.G()) FAIL_CHECK("evaluated outside the bounds");
  });
  Draws draws(1);
  for (int k = 0; k < starts; ++k) {
    INFO(range.name, " from start ", k);
    check_solves(problem, solve(guarded, draws.vector(problem.size(), range.low, range.high)));
  }
}

/// The problem in the unknowns Px, with its rows scaled.
Problem rearranged(const Problem& problem, const Matrix& P, const Vector& scales, bool is_affine) {
  const Matrix rows = scales.asDiagonal() * P;
  const Matrix back = P.transpose();
  const Function& inner = problem.F();
  const Function F(
      problem.size(), [=](const Vector& x, Vector& f) { f = rows * inner(back * x); },
      [=](const Vector& x, Matrix& J) { J = rows * inner.jacobian(back * x) * back; });
  const Vector origin = Vector::Zero(problem.size());
  Problem result(is_affine ? affine(F.jacobian(origin), F(origin)) : F);
  result.set_bounds(P * problem.lower(), P * problem.upper());
  return result;
}

Matrix random_permutation(Index size, Draws& draws) {
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  Triplets entries;
  for (int i = 0; i < size; ++i) {
    std::swap(order[i], order[i + draws.below(static_cast<int>(size) - i)]);
    entries.emplace_back(i, order[i], 1);
  }
  return from_triplets(size, entries);
}

}  // namespace

TEST_CASE("the classic problems are solved from every random start") {
  for (const StartRange& range : classic_ranges()) {
    check_random_starts(range, range.problem.size() > 10 ? 4 : 25);
  }
}

TEST_CASE("equilibria, optimality systems and singular equations are too") {
  for (const StartRange& range : hard_ranges()) check_random_starts(range, 1);
}

TEST_CASE("the block problems need few iterations and no factorization") {
  for (const char* name : {"block-symmetric", "block-convective"}) {
    for (const Index side : {60, 61}) {
      auto instance = gallery::make(name, side);
      instance.starts.push_back(Draws(side).vector(side * side, 1, 50));
      for (const Vector& start : instance.starts) {
        const Result result = solve(instance.problem, start);
        check_solves(instance.problem, result);
        CHECK(result.iterations <= 15);
        CHECK(result.profile.symbolic.count == 0);
      }
    }
  }
}

TEST_CASE("so do starts among their local minima") {
  const Problem problem = gallery::make("block-convective", 50).problem;
  const Result result = solve(problem, Draws(1).vector(problem.size(), -30, 30));
  check_solves(problem, result);
  CHECK(result.profile.symbolic.count == 0);
}

TEST_CASE("a grid of double wells is solved from a random start") {
  const Function membrane = gallery::make("obstacle", 18).problem.F();
  const Index size = membrane.size();
  Draws draws(4);
  const Matrix L = membrane.jacobian(Vector::Zero(size));
  const Eigen::ArrayXd load = draws.vector(size, -2, 2);
  const Function F(
      size,
      [&](const Vector& x, Vector& f) {
        f = (L * x).array() + x.array().cube() - 6 * x.array() + load;
      },
      [&](const Vector& x, Matrix& J) {
        J = L;
        J.diagonal().array() += 3 * x.array().square() - 6;
      });
  const Problem problem = bounded(Problem(F), -5, infinity);
  check_solves(problem, solve(problem, draws.vector(size, -3, 3)));
}

TEST_CASE("a named linear solver is the one that runs") {
  for (const char* name : {"block-symmetric", "block-convective", "obstacle"}) {
    const auto instance = gallery::make(name, 50);
    for (const Vector& start : instance.starts) {
      const Result direct =
          solve(instance.problem, start, options_of(Method::automatic, LinearSolver::umfpack));
      check_solves(instance.problem, direct);
      CHECK(direct.linear_solver == "umfpack");
      CHECK(direct.profile.symbolic.count == 1);
      CHECK(direct.profile.linear_iterations == 0);
      const Result iterative =
          solve(instance.problem, start, options_of(Method::automatic, LinearSolver::krylov));
      check_solves(instance.problem, iterative);
      CHECK(iterative.profile.symbolic.count == 0);
    }
  }
}

TEST_CASE("a plate goes to the interior method at once, and a warm one does not") {
  const auto instance = gallery::make("plate", 47);
  Problem problem = instance.problem;
  Solver solver(problem);
  const Result cold = solver.solve();
  check_solves(problem, cold);
  CHECK(cold.iterations == solve(problem, options_of(Method::interior)).iterations);

  problem.set_bounds(problem.lower().array() + 1e-4, problem.upper());
  solver.set_bounds(problem.lower(), problem.upper());
  for (const Result& warm : {solver.solve(), solve(problem, cold.x)}) {
    check_solves(problem, warm);
    CHECK(warm.iterations <= 3);
  }
}

TEST_CASE("planted solutions of singular, degenerate and badly scaled matrices are found") {
  for (std::size_t family = 0; family < planted_names.size(); ++family) {
    for (int seed = 0; seed < 6; ++seed) {
      INFO(planted_names[family], " with seed ", seed);
      const Problem problem =
          planted_problem(static_cast<Planted>(family), 6 + 6 * seed, seed).problem();
      check_solves(problem, solve(problem));
    }
  }
}

TEST_CASE("scaling the rows and permuting the unknowns keep a unique solution") {
  Draws draws(5);
  const Problem dense(affine(draws.positive_definite(12, 1).sparseView(), draws.vector(12, -1, 1)));
  const std::vector<std::pair<Problem, bool>> cases{{dense, true},
                                                    {gallery::make("torsion", 12).problem, true},
                                                    {gallery::make("obstacle", 50).problem, true},
                                                    {gallery::make("bratu", 8).problem, false},
                                                    {gallery::make("hs66").problem, false},
                                                    {gallery::make("billups").problem, false},
                                                    {gallery::make("cournot-10").problem, false}};
  for (const auto& [problem, is_affine] : cases) {
    const Index n = problem.size();
    const Vector expected = solve(problem).x;
    for (const Vector& powers :
         {draws.vector(n, -6, 6), draws.vector(n, -6, -6), draws.vector(n, 6, 6)}) {
      INFO(n, " unknowns, first row scaled by 1e", powers[0]);
      const Matrix P = random_permutation(n, draws);
      const Problem changed =
          rearranged(problem, P, (powers * std::log(10)).array().exp(), is_affine);
      const Result result = solve(changed);
      check_solves(changed, result);
      CHECK((result.x - P * expected).lpNorm<Eigen::Infinity>() < 1e-5);
    }
  }
}

TEST_CASE("rows of tiny norm do not pass as solved at the start") {
  const Problem linear(affine(matrix_of({{1e-12, 0}, {0, 1}}), vector_of({-5e-12, 0})));
  CHECK(solve(linear).x.isApprox(vector_of({5, 0}), 1e-8));
  const Problem flat = scalar_problem([](double x) { return 1e-12 * (x * x - 4); },
                                      [](double x) { return 2e-12 * x; });
  CHECK(solve(flat).x[0] == doctest::Approx(2));
}

TEST_CASE("a stricter goal that is out of reach leaves the problem solved, soon") {
  const Problem problem = scalar_problem([](double x) { return 1e-12 * (x * x + 1); },
                                         [](double x) { return 2e-12 * x; }, -infinity);
  const Result result = solve(problem, vector_of({1}));
  check_solves(problem, result);
  CHECK(result.iterations < 300);
}

TEST_CASE("a start that is a solution costs no iteration, even where the Jacobian is singular") {
  const Problem double_root =
      scalar_problem([](double x) { return x * x; }, [](double x) { return 2 * x; }, -infinity);
  CHECK(solve(double_root, vector_of({1e-5})).iterations == 0);
  const Problem steep = scalar_problem([](double x) { return std::sqrt(x) + 1; },
                                       [](double x) { return 0.5 / std::sqrt(x); });
  CHECK(solve(steep).iterations == 0);
}

TEST_CASE("a start may be far outside the domain, or overflow") {
  const Problem shifted = scalar_problem([](double x) { return std::log(x - 50); },
                                         [](double x) { return 1 / (x - 50); });
  CHECK(solve(shifted).x[0] == doctest::Approx(51));
  const Problem growth = scalar_problem([](double x) { return std::exp(x) - 2; },
                                        [](double x) { return std::exp(x); }, -infinity);
  for (const double start : {1e4, 600.0, -800.0}) {
    CHECK(solve(growth, vector_of({start})).x[0] == doctest::Approx(std::log(2)));
  }
  const Problem market = gallery::make("cournot-10").problem;
  check_solves(market, solve(market));
}

#ifdef ORTHANT_HAS_READERS
TEST_CASE("every solvable public problem is solved, and the other is not") {
  const auto root = outside_data("lcp");
  if (!root) return;
  for (const auto& entry : std::filesystem::directory_iterator(*root)) {
    if (!entry.is_directory()) continue;
    INFO(entry.path().string());
    const Matrix M = io::to_matrix(io::read_square(io::TextFile::open(entry.path() / "M.mtx")));
    const auto column = [&](const char* name) {
      const auto file = io::TextFile::open(entry.path() / name);
      return io::to_vector(io::read_vector(file, M.rows(), io::Values::bounds));
    };
    Problem problem(affine(M, column("q.mtx")));
    problem.set_bounds(column("lower.mtx"), column("upper.mtx"));
    if (entry.path().filename() == "lcp-pang-isolated-sol-perturbed") {
      CHECK(solve(problem).status == Status::infeasible);
    } else {
      check_solves(problem, solve(problem));
    }
  }
}
#endif

}  // namespace orthant::test
