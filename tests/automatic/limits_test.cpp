#include <SuiteSparse_config.h>

#include <chrono>
#include <thread>

#include "automatic/builders.hpp"
#include "gallery/gallery.hpp"
#include "support/random_problems.hpp"

namespace orthant::test {
namespace {

/// Denies SuiteSparse all large blocks of memory for a scope.
class MemoryShortage {
 public:
  MemoryShortage() {
    install([](std::size_t bytes) { return bytes > 20000 ? nullptr : std::malloc(bytes); });
  }
  MemoryShortage(const MemoryShortage&) = delete;
  MemoryShortage& operator=(const MemoryShortage&) = delete;
  ~MemoryShortage() { install(std::malloc); }

 private:
  static void install(void* (*allocator)(std::size_t)) {
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(allocator);
#else
    SuiteSparse_config.malloc_func = allocator;
#endif
  }
};

/// A chain whose first unknown is coupled to all others, by its row, its column or both.
Problem arrow(int size, double in_row, double in_column) {
  Triplets entries{{0, 0, 4}};
  for (int i = 1; i < size; ++i) {
    entries.insert(entries.end(), {{i, i, 4}, {i, i - 1, -1}, {i - 1, i, -1}});
    if (in_row != 0) entries.emplace_back(0, i, in_row / size);
    if (in_column != 0) entries.emplace_back(i, 0, in_column / size);
  }
  return Problem(affine(from_triplets(size, entries), Draws(1).vector(size, -1, 1)));
}

Function random_function(Index size, Draws& draws) {
  Eigen::MatrixXd M = draws.below(2) == 0 ? draws.positive_definite(size, draws.below(2))
                                          : draws.matrix(size, size);
  if (draws.below(3) == 0) M = (2 * M).array().round();
  if (draws.below(4) == 0) M.row(draws.below(static_cast<int>(size))).setZero();
  const double scale = draws.below(4) == 0 ? std::pow(10, draws.uniform(-12, 12)) : 1;
  Function linear = affine((scale * M).sparseView(), scale * draws.vector(size, -1, 1));
  const int kind = draws.below(5);
  if (kind >= 3) return linear;
  const auto bend = [kind](double x) {
    return std::array{x * x * x, std::log(x), std::exp(x)}[kind];
  };
  const auto slope = [kind](double x) { return std::array{3 * x * x, 1 / x, std::exp(x)}[kind]; };
  return {size, [=](const Vector& x, Vector& f) { f = linear(x) + x.unaryExpr(bend); },
          [=](const Vector& x, Matrix& J) {
            J = linear.jacobian(x);
            for (Index i = 0; i < size; ++i) J.coeffRef(i, i) += slope(x[i]);
          }};
}

}  // namespace

TEST_CASE("no unknown, one unknown, empty rows and a zero matrix, with every method") {
  const std::vector<std::pair<Problem, Vector>> cases{
      {Problem(affine(Matrix(0, 0), Vector())), Vector()},
      {Problem(affine(matrix_of({{2}}), vector_of({-3}))), vector_of({1.5})},
      {Problem(affine(matrix_of({{0, 0}, {0, 1}}), vector_of({1, -1}))), vector_of({0, 1})},
      {Problem(affine(Matrix(3, 3), vector_of({1, 2, 3}))), Vector::Zero(3)}};
  for (const Method method : every_method) {
    for (const auto& [problem, expected] : cases) {
      const Index size = problem.size();
      INFO(to_string(method), " on ", size, " unknowns");
      Options options = options_of(method);
      // That method slows down ever more near a bound.
      if (method == Method::descent) options.tolerance = 0.1;
      const auto result = solve_if_applicable(problem, Vector::Constant(size, 0.5), options);
      if (!result && method == Method::multilevel) continue;
      REQUIRE(result);
      check_solves(problem, *result, options.tolerance);
      CHECK((result->x - expected).norm() <= 2 * options.tolerance);
    }
    const Problem hopeless(affine(Matrix(2, 2), vector_of({1, -1})));
    if (const auto result = solve_if_applicable(hopeless, Vector::Zero(2), options_of(method))) {
      CHECK(result->status == Status::infeasible);
    }
  }
}

TEST_CASE("a dense row or column leaves the factors sparse") {
  constexpr int size = 4000;
  for (const Problem& problem : {arrow(size, 1, 0), arrow(size, 0, 1), arrow(size, -1, -1)}) {
    for (const Method method : every_method) {
      for (const LinearSolver solver : {LinearSolver::automatic, LinearSolver::umfpack}) {
        INFO(to_string(method), " with ", to_string(solver));
        Options options = options_of(method, solver);
        if (method == Method::descent) options.tolerance = 0.2;
        if (const auto result = solve_if_applicable(problem, Vector::Zero(size), options)) {
          check_solves(problem, *result, options.tolerance);
          CHECK(result->profile.factor_entries < 12 * size);
        }
      }
    }
  }
}

TEST_CASE("a factorization that runs out of memory is reported, or gives way to GMRES") {
  for (const char* name : {"block-convective", "geiger-kanzow"}) {
    const auto instance = gallery::make(name, name[0] == 'b' ? 30 : 1900);
    const Vector start = instance.starts[0];
    for (const Method method : {Method::automatic, Method::newton}) {
      Solver named(instance.problem, options_of(method, LinearSolver::umfpack));
      {
        const MemoryShortage shortage;
        const Result failed = named.solve(start);
        CHECK(failed.status == Status::out_of_memory);
        CHECK(contains(failed.message, "krylov"));
        const Result rescued = solve(instance.problem, start, options_of(method));
        check_solves(instance.problem, rescued);
        CHECK(rescued.profile.linear_iterations > 0);
      }
      check_solves(instance.problem, named.solve(start));
    }
  }
}

TEST_CASE("once the time is up, the default evaluates F only a few more times") {
  const Problem hopeless =
      scalar_problem([](double x) { return x * x + 1; }, [](double x) { return 2 * x; }, -infinity);
  Options options;
  options.time_limit = 0.02;
  for (const int slow_call : {1, 4, 20, 90, 300, 900}) {
    int calls = 0;
    const Problem problem = watched(hopeless, [&](const Vector&) {
      if (++calls == slow_call) std::this_thread::sleep_for(std::chrono::milliseconds(21));
    });
    CHECK(solve(problem, vector_of({3}), options).status == Status::time_limit);
    CHECK(calls <= slow_call + 6);
  }
}

TEST_CASE("whatever the problem, the method and the solver, the status agrees with the residual") {
  int solved = 0;
  int failed = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    Draws draws(seed);
    const Index size = 1 + draws.below(8);
    const Function F = random_function(size, draws);
    Problem problem = draws.below(4) == 0 ? Problem(F, random_function(size, draws)) : Problem(F);
    if (draws.below(2) == 0) set_every_kind_of_bound(problem);
    const Method method = every_method[seed % every_method.size()];
    Options options = options_of(method, static_cast<LinearSolver>(draws.below(8) % 5));
    options.tolerance = std::pow(10, -4 - 4 * draws.below(3));
    options.max_iterations = method == Method::automatic ? 300 : 50;
    const Vector start = std::pow(100, draws.below(3)) * draws.vector(size, -1, 1);
    const auto result = solve_if_applicable(problem, start, options);
    if (!result) continue;

    INFO("seed ", seed, ", ", to_string(method), ": ", result->message);
    REQUIRE(result->x.allFinite());
    const double residual = residual_of(problem, result->x);
    CHECK(result->residual == residual);
    CHECK(result->solved() == (residual <= options.tolerance));
    CHECK(result->worst_rows.empty() == result->solved());
    CHECK(result->iterations <= options.max_iterations);
    if (!problem.G()) {
      CHECK((result->x - problem.lower()).minCoeff() >= 0);
      CHECK((problem.upper() - result->x).minCoeff() >= 0);
    }
    ++(result->solved() ? solved : failed);
  }
  CHECK(solved > 100);
  CHECK(failed > 100);
}

}  // namespace orthant::test
