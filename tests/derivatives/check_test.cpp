#include "derivatives/stencil.hpp"
#include "gallery/gallery.hpp"

namespace orthant::test {
namespace {

Function spoiled_reaction(const Matrix& A, int& calls, const std::function<void(Matrix&)>& spoil) {
  return {A.rows(), counted_reaction(A, calls), [=](const Vector& x, Matrix& jacobian) {
            jacobian = reaction_jacobian(A, x);
            spoil(jacobian);
          }};
}

Function elementwise(Index n, double (*value)(double), double (*slope)(double)) {
  return {n, [=](const Vector& x, Vector& f) { f = x.unaryExpr(value); },
          [=](const Vector& x, Matrix& jacobian) {
            jacobian.setIdentity();
            jacobian.coeffs() = x.unaryExpr(slope);
          }};
}

}  // namespace

TEST_CASE("the check names wrong and missing entries, in large problems too") {
  for (const int m : {5, 70}) {
    const Matrix A = stencil(m);
    const Vector x = Vector::LinSpaced(A.rows(), 0, 3);
    int calls = 0;
    CHECK(check_jacobian(spoiled_reaction(A, calls, [](Matrix&) {}), x).passed());
    const auto spoil = [](Matrix& jacobian) {
      jacobian.coeffRef(2, 1) = -1.001;
      jacobian.coeffRef(0, 3) = NAN;
      jacobian.prune([](Index row, Index column, double) { return row != 11 || column != 12; });
    };
    const JacobianCheck check = check_jacobian(spoiled_reaction(A, calls, spoil), x);
    REQUIRE(check.entries.size() == 3);
    CHECK(contains(check.message, "F'(2, 1) is -1.001, but differences give -1"));
    CHECK(contains(check.message, "F'(0, 3) is nan"));
    CHECK(contains(check.message, "F'(11, 12) is missing"));
    CHECK(check.entries[2].missing);
    CHECK(check.entries[2].estimate == doctest::Approx(-1));
    CHECK(calls < 250);
  }
}

TEST_CASE("the check reports ten of many wrong entries, and tells G from F") {
  const Matrix A = stencil(40);
  int calls = 0;
  const Problem problem(affine(A, Vector::Ones(1600)),
                        spoiled_reaction(A, calls, [](Matrix& jacobian) { jacobian *= -1; }));
  const JacobianCheck check = check_jacobian(problem, Vector::Ones(1600));
  REQUIRE(check.entries.size() == 10);
  CHECK(check.entries[0].function == 'G');
}

TEST_CASE("the check accepts right Jacobians of awkward functions") {
  const Vector x = vector_of({1e-7, 1e-3, 0.5, 1, 30, 600});
  CHECK(check_jacobian(elementwise(6, std::exp, std::exp), x).passed());
  CHECK(check_jacobian(elementwise(6, std::log, [](double v) { return 1 / v; }), x).passed());
  const auto one = [](double) { return 1.0; };
  CHECK(check_jacobian(elementwise(
                           6, [](double v) { return (1e8 + v) - 1e8; }, one),
                       x)
            .passed());
  const Function kinked = elementwise(2000, std::fabs, [](double) { return 0.0; });
  const JacobianCheck check = check_jacobian(kinked, Vector::Zero(2000));
  CHECK(check.passed());
  CHECK(contains(check.message, "could not be judged"));
}

TEST_CASE("the check raises no false alarm on the gallery") {
  for (const auto& entry : gallery::entries()) {
    const auto size = entry.default_size > 0 ? std::optional<Index>(5) : std::nullopt;
    const auto instance = gallery::make(entry.name, size);
    for (const Vector& start : instance.starts) {
      const Vector x = start + Vector::LinSpaced(start.size(), 0.1, 0.3);
      const JacobianCheck check = check_jacobian(instance.problem, x);
      INFO(entry.name, ": ", check.message);
      CHECK(contains(check.message, "agrees"));
    }
  }
}

TEST_CASE("the check stays within the bounds") {
  const auto value = [](double v) {
    CHECK((v >= 0 && v <= 1));
    return v * v + v;
  };
  Problem problem(elementwise(3, value, [](double v) { return 2 * v; }));
  problem.set_bounds(vector_of({0, 0, 1}), Vector::Ones(3));
  CHECK(check_jacobian(problem, vector_of({-5, 5, 1})).entries.size() == 2);
}

TEST_CASE("the check refuses a point outside the function's domain") {
  const Function f = elementwise(2, std::log, std::log);
  CHECK(contains(refusal([&] { check_jacobian(f, vector_of({1, 0})); }), "F(x)[1]"));
  CHECK(contains(refusal([&] { check_jacobian(f, vector_of({1})); }), "x has 1"));
}

}  // namespace orthant::test
