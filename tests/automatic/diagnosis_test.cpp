#include "automatic/builders.hpp"
#include "gallery/gallery.hpp"
#include "support/random_problems.hpp"

namespace orthant::test {
namespace {

/// A chain of springs that nothing holds, under a load that pulls it away from its bounds.
Problem loose_chain(Index size) {
  Triplets entries;
  for (Index i = 0; i + 1 < size; ++i) {
    const double spring = 1 + 0.1 * static_cast<double>(i % 7);
    entries.insert(entries.end(), {{int(i), int(i), spring},
                                   {int(i), int(i + 1), -spring},
                                   {int(i + 1), int(i), -spring},
                                   {int(i + 1), int(i + 1), spring}});
  }
  return Problem(affine(from_triplets(size, entries), Vector::Constant(size, -1e-3)));
}

}  // namespace

TEST_CASE("a local minimum is called stationary, within a bounded effort") {
  const Problem problem =
      scalar_problem([](double x) { return x * x + 1; }, [](double x) { return 2 * x; }, -infinity);
  const Result result = solve(problem, vector_of({3}));
  CHECK(result.status == Status::stationary);
  CHECK(result.residual == doctest::Approx(1));
  CHECK(result.iterations < 2200);
  CHECK(contains(result.message, "another start"));
  CHECK(contains(result.message, "check_jacobian"));
}

TEST_CASE("iterates that run off are called diverging") {
  const Problem problem = scalar_problem([](double x) { return -1 - 1 / (1 + x); },
                                         [](double x) { return 1 / ((1 + x) * (1 + x)); });
  CHECK(solve(problem).status == Status::diverging);
  CHECK(contains(solve(problem, options_of(Method::newton)).message, "diverging"));
}

TEST_CASE("infeasibility comes with a certificate") {
  const Problem skew(affine(matrix_of({{1, -2}, {-1, 2}}), vector_of({-1, -1})));
  const Problem weighted(affine(matrix_of({{1, -1}, {-3, 3}}), vector_of({-1, -1})));
  for (const Problem& problem : {skew, weighted, loose_chain(5000)}) {
    const Result result = solve(problem);
    REQUIRE(result.status == Status::infeasible);
    const Vector& y = result.certificate;
    const Vector origin = Vector::Zero(y.size());
    CHECK(y.minCoeff() >= 0);
    CHECK((problem.F().jacobian(origin).transpose() * y).maxCoeff() <= 1e-12);
    CHECK(y.dot(problem.F()(origin)) < -0.1);
    CHECK(result.iterations < 100);
  }
  CHECK(solve(skew, options_of(Method::newton)).status == Status::infeasible);
}

TEST_CASE("the row of a NaN is named, whatever the method") {
  const auto identity = [](const Vector&, Matrix& J) { J.setIdentity(); };
  const auto shifted = [](const Vector& x, Vector& f) { f = x.array() - 1.7; };
  const Function bad_value(
      3, [](const Vector& x, Vector& f) { f << x[0], x[1], NAN; }, identity);
  const Function bad_slope(3, shifted, [](const Vector&, Matrix& J) {
    J.setIdentity();
    J.coeffRef(1, 1) = NAN;
  });
  const std::vector<std::pair<Problem, const char*>> cases{
      {Problem(bad_value), "F is NaN in row 2"},
      {Problem(Function(3, shifted, identity), bad_value), "G is NaN in row 2"},
      {Problem(bad_slope), "Jacobian of F is NaN in row 1"}};
  for (const auto& [problem, expected] : cases) {
    for (const Method method : every_method) {
      const auto result = solve_if_applicable(problem, Vector::Zero(3), options_of(method));
      // `descent` has no use for F'.
      if (!result || (method == Method::descent && result->solved())) continue;
      INFO(to_string(method), ": ", result->message);
      CHECK(result->status == Status::not_finite);
      CHECK(contains(result->message, expected));
      CHECK(result->x.allFinite());
    }
  }
}

TEST_CASE("a failure of descent is explained without the Jacobian of F") {
  const auto no_slope = [](double) -> double { throw std::logic_error("there is none"); };
  const Problem problem = scalar_problem([](double x) { return x * x + 1; }, no_slope, -infinity);
  CHECK(solve(problem, options_of(Method::descent)).worst_rows == std::vector<Index>{0});
}

TEST_CASE("a domain that ends before the solution is reported") {
  const Problem problem =
      scalar_problem([](double x) { return x > 2 ? NAN : x - 3; }, [](double) { return 1; });
  const Result result = solve(problem);
  CHECK(result.status == Status::not_finite);
  CHECK(contains(result.message, "F is NaN in row 0"));
}

TEST_CASE("a tolerance below rounding is reported with one that is attainable") {
  Draws draws(2);
  const Eigen::MatrixXd M = 1e12 * draws.positive_definite(20, 1);
  const Problem problem(affine(M.sparseView(), 1e12 * draws.vector(20, -2, -1)));
  for (const Method method : {Method::automatic, Method::interior, Method::lemke}) {
    Options options = options_of(method);
    const Result result = solve(problem, options);
    INFO(result.message);
    REQUIRE(result.status == Status::rounding_limit);
    CHECK(result.iterations < 100);
    const std::string_view lead = "A tolerance of ";
    options.tolerance = std::stod(result.message.substr(result.message.find(lead) + lead.size()));
    CHECK(options.tolerance <= 0.1);
    check_solves(problem, solve(problem, options), options.tolerance);
  }
}

TEST_CASE("a limit is named with the worst rows, worst first") {
  Options options;
  options.max_iterations = 0;
  const Vector q = vector_of({-1, -7, 2, -3, -4, -9, -2, -5});
  const Result result =
      solve(Problem(affine(Eigen::MatrixXd::Identity(8, 8).sparseView(), q)), options);
  CHECK(result.status == Status::iteration_limit);
  CHECK(result.worst_rows == std::vector<Index>{5, 1, 7, 4, 3});
  CHECK(contains(result.message, "5 (9), 1 (7)"));
  CHECK(contains(result.message, "max_iterations"));
  CHECK_FALSE(contains(result.message, "check_jacobian"));
}

}  // namespace orthant::test
