#include <omp.h>

#include <atomic>

#include "derivatives/stencil.hpp"
#include "model/mapping.hpp"

namespace orthant::test {
namespace {

/// The Jacobian at `x`, in the matrix that a call at `before` left.
Matrix second_jacobian(const Function& f, const Vector& before, const Vector& x) {
  Matrix jacobian = f.jacobian(before);
  detail::Mapping::of(f)->differentiate({x, f(x)}, jacobian);
  return jacobian;
}

void check_exact(const Function& f, const Vector& x, const Matrix& expected) {
  CHECK(largest_difference(f.jacobian(x), expected) < 1e-13);
}

template <class T>
T elementary(Index which, T a, T b) {
  using std::abs, std::max, std::min;
  T compound = a;
  ((compound += b) *= a) /= b;
  compound -= 2;
  const std::array<T, 36> all{
      abs(-a),     fabs(a),       min(a, b), max(a, b),  fmin(a, 1.0), fmax(0.0, b),
      pow(a, 3),   pow(a, b),     pow(2, b), sqrt(a),    cbrt(a),      hypot(a, b),
      exp(a),      expm1(a),      log(a),    log1p(a),   log2(a),      log10(a),
      sin(a),      cos(a),        tan(a),    asin(a),    acos(a),      atan(a),
      atan2(a, b), sinh(a),       cosh(a),   tanh(a),    asinh(a),     erf(a),
      erfc(a),     2 / a - b / 3, 1 - a * b, +a + 1 + b, compound,     1 + a / b};
  return all[which];
}

}  // namespace

TEST_CASE("rows give the value, the pattern and the exact Jacobian") {
  const Index n = 3;
  // clang-format off
  auto F = orthant::rowwise(n, [&](const auto& x, orthant::Index i) { return 2 * x[i] - x[(i + 1) % n] + exp(x[i]); });
  auto G = orthant::rowwise(n, [](const auto& x, orthant::Index i) { return x[i] - x[i] * x[i] * x[i]; });
  // clang-format on
  const Vector x = vector_of({0, 1, 0});
  CHECK(F(x) == vector_of({0, 2 + std::exp(1), 1}));
  CHECK(F.jacobian(x).nonZeros() == 6);
  check_exact(F, x, matrix_of({{3, -1, 0}, {0, 2 + std::exp(1), -1}, {-1, 0, 3}}));
  check_exact(G, x, matrix_of({{1, 0, 0}, {0, -2, 0}, {0, 0, 1}}));
}

TEST_CASE("every elementary function has the right value and slopes") {
  const auto f = rowwise(36, [](const auto& x, Index i) { return elementary(i, x[0], x(1)); });
  // Rows this long are differentiated on the tape.
  const auto padded = rowwise(36, [](const auto& x, Index i) {
    auto row = elementary(i, x[0], x[1]);
    for (Index j = 0; j < 12; ++j) row += 0 * x[j];
    return row;
  });
  const double a = 0.3;
  const double b = 0.7;
  const double h = 1e-6;
  Vector x = Vector::Constant(36, b);
  x[0] = a;
  const Vector value = f(x);
  for (const Matrix& jacobian : {f.jacobian(x), padded.jacobian(x)}) {
    for (Index i = 0; i < 36; ++i) {
      CAPTURE(i);
      CHECK(value[i] == doctest::Approx(elementary(i, a, b)).epsilon(1e-15));
      const double by_a = (elementary(i, a + h, b) - elementary(i, a - h, b)) / (2 * h);
      const double by_b = (elementary(i, a, b + h) - elementary(i, a, b - h)) / (2 * h);
      CHECK(jacobian.coeff(i, 0) == doctest::Approx(by_a).epsilon(1e-8));
      CHECK(jacobian.coeff(i, 1) == doctest::Approx(by_b).epsilon(1e-8));
    }
  }
}

TEST_CASE("formulas may branch, return constants and keep expressions") {
  const auto f = rowwise(4, [](const auto& x, Index i) -> decltype(x[i]) {
    if (i == 0) return 5;
    if (i == 1) return x[0] > 0 && 1 != x[1] ? x[0] * x[1] : -x[2];
    const auto product = [&] { return (x[0] + 1) * (x[1] - x[2]); };
    if (i == 2) return product();
    return (x[3] <= x[0] ? x[3] : 0.0) + std::max(x[0], x[1]) + abs(x[x.size() - 1]);
  });
  const Vector x = vector_of({2, 3, 4, -0.5});
  CHECK(f(x) == vector_of({5, 6, -3, 3}));
  check_exact(f, x, matrix_of({{0, 0, 0, 0}, {3, 2, 0, 0}, {-1, 3, -3, 0}, {0, 1, 0, 0}}));
  const auto constant = rowwise(2, [](const auto& /*x*/, Index /*i*/) { return 1.5; });
  CHECK(constant(Vector::Zero(2)) == vector_of({1.5, 1.5}));
  CHECK(constant.jacobian(Vector::Zero(2)).nonZeros() == 0);
}

TEST_CASE("an infinite slope stays in its own entry") {
  const auto f = rowwise(4, [](const auto& x, Index i) {
    if (i == 0) return sqrt(x[0]) + x[1];
    if (i == 1) return x[0] * sqrt(x[0]) + pow(x[1], 0);
    if (i == 2) return sqrt(max(x[2] - 1, 0)) + x[2];
    return x[3] * x[3] - 1;
  });
  const Matrix jacobian = f.jacobian(Vector::Zero(4));
  CHECK(jacobian.coeff(0, 0) == infinity);
  CHECK(jacobian.coeff(0, 1) == 1);
  CHECK(jacobian.row(1).norm() == 0);
  CHECK(jacobian.coeff(2, 2) == 1);
  CHECK(jacobian.row(3).nonZeros() == 1);
}

TEST_CASE("a branch that reads other unknowns widens the pattern") {
  const Index n = 5000;
  const auto f = rowwise(n, [](const auto& x, Index i) {
    return x[i] > 0 ? 2 * x[(i + 1) % n] : 3 * x[(i + n - 1) % n];
  });
  const Vector x = Vector::LinSpaced(n, -1, 1);
  const Matrix jacobian = second_jacobian(f, Vector::Ones(n), x);
  CHECK(jacobian.nonZeros() == 2 * n + n / 2);
  CHECK(Vector(jacobian * x) == f(x));
}

TEST_CASE("rows of every length may follow each other") {
  const Index n = 40;
  const auto length = [](Index i) { return 1 + (i < 10 ? i : 7 * i % 10); };
  const Function F = rowwise(n, [=](const auto& x, Index i) {
    decltype(x[i]) sum = 0;
    for (Index j = 0; j < length(i); ++j) sum += x[j] * x[j];
    return sum;
  });
  const Vector x = Vector::LinSpaced(n, 1, n);
  const Matrix jacobian = F.jacobian(x);
  for (Index i = 0; i < n; ++i) {
    REQUIRE(jacobian.row(i).nonZeros() == length(i));
    for (Index j = 0; j < length(i); ++j) CHECK(jacobian.coeff(i, j) == 2 * x[j]);
  }
}

TEST_CASE("dense rows cost one pass each") {
  const Index n = 30000;
  std::atomic<Index> passes = 0;
  const auto f = rowwise(n, [&](const auto& x, Index i) {
    ++passes;
    auto sum = x[i] * x[0];
    for (Index j = n - 1; i % 10000 == 1 && j >= 0; --j) sum = sum + x[j] * x[j];
    return sum;
  });
  const Vector x = Vector::LinSpaced(n, 1, 2);
  const Matrix jacobian = second_jacobian(f, Vector::Zero(n), x);
  CHECK(passes == 5 * n);  // two values, the pattern and two Jacobians
  CHECK(jacobian.nonZeros() == 2 * (n - 3) - 1 + 3 * n);
  CHECK(jacobian.coeff(10001, 7) == 2 * x[7]);
  CHECK(jacobian.coeff(10001, 0) == doctest::Approx(x[10001] + 2 * x[0]));
}

TEST_CASE("rows give the same bits on any number of threads") {
  const Index n = 9000;
  const auto f =
      rowwise(n, [](const auto& x, Index i) { return sin(x[i] * x[i / 2]) / x[n - 1 - i]; });
  const Vector x = Vector::LinSpaced(n, 1, 2);
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  const Matrix serial = f.jacobian(x);
  omp_set_num_threads(3);
  CHECK(largest_difference(f.jacobian(x), serial) == 0);
  omp_set_num_threads(threads);
}

TEST_CASE("a row that reads outside x is named") {
  const auto f = rowwise(3, [](const auto& x, Index i) { return x[i + 1]; });
  CHECK(contains(refusal([&] { (void)f(Vector::Zero(3)); }), "row 2 reads x[3]"));
  CHECK(
      contains(refusal([] { rowwise(-1, [](const auto& x, Index i) { return x[i]; }); }), "size"));
}

TEST_CASE("a row's exception arrives intact and leaves the solver usable") {
  struct RowFailure {
    Index row;
  };
  const Index n = 4100;  // two blocks
  std::atomic<Index> calls_left = 0;
  const auto f = rowwise(n, [&](const auto& x, Index i) {
    if (i == 4000 && --calls_left == 0) throw RowFailure{i};
    return 3 * x[i] - x[(i + 1) % n] + x[i] * x[i] - 3;
  });
  for (const Index failing_call : {1, 2, 3, 4}) {
    Solver solver{Problem(f)};
    calls_left = failing_call;
    CHECK_THROWS_AS(solver.solve(Vector::Constant(n, 5)), RowFailure);
    const Result result = solver.solve(Vector::Constant(n, 5));
    check_solves(Problem(f), result);
    CHECK((result.x.array() - 1).abs().maxCoeff() < 1e-7);
  }
}

TEST_CASE("a solve follows a pattern that changes with the point") {
  const Index n = 50;
  const Problem problem(rowwise(n, [](const auto& x, Index i) {
    return x[i] > 2 ? 4 * x[i] - 4 + (x[i] - 2) * x[(i + 1) % n] : 4 * x[i] - 4;
  }));
  for (const double start : {0.0, 9.0}) {
    check_solves(problem, solve(problem, Vector::Constant(n, start)));
  }
}

}  // namespace orthant::test
