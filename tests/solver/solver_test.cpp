#include <thread>

#include "gallery/gallery.hpp"
#include "support/checks.hpp"

namespace orthant::test {
namespace {

Options newton_with(LinearSolver solver) {
  Options options;
  options.method = Method::newton;
  options.linear_solver = solver;
  return options;
}

}  // namespace

TEST_CASE("one analysis serves all iterations and solves") {
  const auto instance = gallery::make("obstacle", 15);
  const Problem& problem = instance.problem;
  for (const auto kind : {LinearSolver::umfpack, LinearSolver::cholmod}) {
    Solver solver(problem, newton_with(kind));
    const Result first = solver.solve();
    check_solves(problem, first);
    CHECK(first.linear_solver == to_string(kind));
    CHECK(first.profile.symbolic.count == 1);
    CHECK(first.profile.numeric.count == first.iterations);
    CHECK(first.profile.factor_entries > problem.size());
    const Result second = solver.solve(Vector::Ones(problem.size()));
    check_solves(problem, second);
    CHECK(second.profile.symbolic.count == 0);
    CHECK(solver.solve().iterations == 0);
  }
}

TEST_CASE("q, M and the bounds are updated in place, and a moved entry is noticed") {
  Solver solver(Problem(affine(matrix_of({{2, 1}, {0, 2}}), vector_of({-4, -4}))),
                newton_with(LinearSolver::umfpack));
  CHECK(solver.solve().x.isApprox(vector_of({1, 2}), 1e-7));
  solver.set_offset(vector_of({-8, -8}));
  CHECK(solver.solve().x.isApprox(vector_of({2, 4}), 1e-7));
  solver.set_matrix(matrix_of({{4, 2}, {0, 4}}));
  const Result same_pattern = solver.solve();
  CHECK(same_pattern.x.isApprox(vector_of({1, 2}), 1e-7));
  CHECK(same_pattern.profile.symbolic.count == 0);
  solver.set_matrix(matrix_of({{4, 0}, {2, 4}}));
  const Result moved = solver.solve();
  CHECK(moved.x.isApprox(vector_of({2, 1}), 1e-7));
  CHECK(moved.profile.symbolic.count == 1);
  solver.set_bounds(vector_of({0, 0}), vector_of({1, infinity}));
  CHECK(solver.solve().x.isApprox(vector_of({1, 1.5}), 1e-7));

  CHECK(contains(refusal([&] { solver.set_offset(vector_of({1})); }), "q has 1 entries"));
  CHECK(contains(refusal([&] { solver.set_matrix(matrix_of({{1}})); }), "2 x 2"));
  CHECK(contains(refusal([&] { solver.solve(vector_of({0, NAN})); }), "start[1]"));
  CHECK(solver.solve().x.isApprox(vector_of({1, 1.5}), 1e-7));
}

TEST_CASE("a Jacobian whose pattern changes is analyzed only when it widens") {
  int calls = 0;
  Problem problem(Function(
      2, [](const Vector& x, Vector& f) { f = x.array().cube() - 8; },
      [&](const Vector& x, Matrix& J) {
        J.setZero();
        J.insert(0, 0) = 3 * x[0] * x[0];
        J.insert(1, 1) = 3 * x[1] * x[1];
        if (++calls % 2 == 0) J.insert(0, 1) = 0;
      }));
  const Result result = solve(problem, vector_of({30, 40}), newton_with(LinearSolver::umfpack));
  check_solves(problem, result);
  CHECK(result.iterations > 4);
  CHECK(result.profile.symbolic.count == 2);
}

TEST_CASE("the callback and the limits end a solve at its best point") {
  const auto instance = gallery::make("block-symmetric", 8);
  const Problem& problem = instance.problem;
  Options options;
  std::vector<double> residuals;
  Status expected = Status::interrupted;
  options.on_iteration = [&](const Iteration& iteration) {
    CHECK(iteration.number == static_cast<int>(residuals.size()));
    residuals.push_back(iteration.residual);
    return iteration.number < 3;
  };
  SUBCASE("callback") {}
  SUBCASE("iterations") {
    options.max_iterations = 2;
    expected = Status::iteration_limit;
  }
  SUBCASE("time") {
    options.time_limit = 0;
    expected = Status::time_limit;
  }
  const Result result = solve(problem, instance.starts[2], options);
  CHECK(result.status == expected);
  CHECK(result.iterations + 1 == static_cast<int>(residuals.size()));
  CHECK(result.residual == *std::min_element(residuals.begin(), residuals.end()));
  CHECK(result.residual == residual_of(problem, result.x));
}

TEST_CASE("a callback that throws leaves the solver usable") {
  const auto instance = gallery::make("block-convective", 8);
  const Function inner = instance.problem.F();
  int countdown = 0;
  const auto tick = [&] {
    if (--countdown == 0) throw std::runtime_error("the user's own");
  };
  const Problem problem(Function(
                            inner.size(),
                            [&](const Vector& x, Vector& f) {
                              f.resize(0);
                              tick();
                              f = inner(x);
                            },
                            [&](const Vector& x, Matrix& J) {
                              J.resize(1, 1);
                              tick();
                              J = inner.jacobian(x);
                            }),
                        *instance.problem.G());
  Solver solver(problem);
  for (int call = 1; call <= 6; ++call) {
    countdown = call;
    CHECK_THROWS_WITH_AS(solver.solve(instance.starts[1]), "the user's own", std::runtime_error);
    check_solves(problem, solver.solve(instance.starts[1]));
  }
}

TEST_CASE("results are bit-identical for any number of threads") {
  for (const char* name : {"block-convective", "obstacle", "transport"}) {
    const auto instance = gallery::make(name, 150);
    const Problem& problem = instance.problem;
    Options options;
    options.threads = 1;
    const Result serial = solve(problem, instance.starts.back(), options);
    check_solves(problem, serial);
    for (options.threads = 2; options.threads <= 3; ++options.threads) {
      CHECK(solve(problem, instance.starts.back(), options).x == serial.x);
    }
  }
}

TEST_CASE("ten solves in ten threads give the results of one after another") {
  const std::array instances{gallery::make("block-symmetric", 12), gallery::make("obstacle", 20)};
  const auto run = [&](int k) {
    const Problem& problem = instances[k % 2].problem;
    return solve(problem, Vector::Constant(problem.size(), 2 + k)).x;
  };
  std::array<Vector, 10> together;
  std::vector<std::thread> threads;
  threads.reserve(together.size());
  for (int k = 0; k < 10; ++k) threads.emplace_back([&, k] { together[k] = run(k); });
  for (auto& thread : threads) thread.join();
  for (int k = 0; k < 10; ++k) CHECK(run(k) == together[k]);
}

TEST_CASE("a linear solver that cannot apply is refused with the reason") {
  const auto refusal_of = [](const char* name, LinearSolver solver) {
    const auto instance = gallery::make(name);
    return refusal([&] { solve(instance.problem, instance.starts[1], newton_with(solver)); });
  };
  CHECK(contains(refusal_of("squares", LinearSolver::cholmod), "G(x) = x"));
  CHECK(contains(refusal_of("squares", LinearSolver::multigrid), "G(x) = x"));
  CHECK(contains(refusal_of("kojima-shindo", LinearSolver::cholmod), "symmetric"));
}

}  // namespace orthant::test
