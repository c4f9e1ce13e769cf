#include "derivatives/stencil.hpp"
#include "model/mapping.hpp"

namespace orthant::test {

TEST_CASE("a 5-point stencil takes at most 8 evaluations, the value included") {
  for (const auto numbering : {Numbering::natural, Numbering::shuffled, Numbering::periodic}) {
    for (const int m : {4, 7, 16, 33, 50}) {
      CAPTURE(m);
      CAPTURE(static_cast<int>(numbering));
      const Matrix A = stencil(m, numbering);
      int calls = 0;
      const Vector x = Vector::LinSpaced(A.rows(), -1, 2);
      const Matrix estimate =
          finite_differences(Eigen::SparseMatrix<double>(A), counted_reaction(A, calls))
              .jacobian(x);
      CHECK(largest_difference(estimate, reaction_jacobian(A, x)) < 1e-6);
      // A grid that wraps around can need one more colour, as that of side 4 does.
      CHECK(calls <= (numbering == Numbering::periodic ? 9 : 8));
    }
  }
}

TEST_CASE("a dense row and a dense column are estimated") {
  const int n = 144;
  Matrix A = stencil(12);
  for (int j = 0; j < n; ++j) A.coeffRef(5, j) = A.coeffRef(j, 9) = 0.01 * j;
  int calls = 0;
  const Vector x = Vector::Ones(n);
  const Matrix estimate = finite_differences(A, counted_reaction(A, calls)).jacobian(x);
  CHECK(largest_difference(estimate, reaction_jacobian(A, x)) < 1e-5);
  CHECK(calls == n + 1);
}

TEST_CASE("differences stay within bounds that are active, tight or equal") {
  const Vector lower = vector_of({0, -infinity, 1, 1, 2, 1e9});
  const Vector upper = vector_of({infinity, 1, 1 + 1e-9, 1 + 1e-9, 2, 1e9 + 1});
  const Vector x = vector_of({0, 1, 1, 1 + 1e-9, 2, 1e9 + 0.25});
  const ValueCallback value = [&](const Vector& at, Vector& f) {
    CHECK((at.array() >= lower.array() && at.array() <= upper.array()).all());
    f = 2 * at;
  };
  const Matrix pattern = Eigen::MatrixXd::Identity(6, 6).sparseView();
  for (const auto& f : {finite_differences(pattern, value), finite_differences(6, value)}) {
    Matrix jacobian(6, 6);
    detail::Mapping::of(f)->differentiate({x, f(x), &lower, &upper}, jacobian);
    CHECK(Vector(jacobian.diagonal()) == vector_of({2, 2, 2, 2, 0, 2}));
  }
}

TEST_CASE("differences turn back where the function's domain ends") {
  const ValueCallback value = [](const Vector& x, Vector& f) {
    f << std::pow(1 - x[0], 2.5) + x[0], std::pow(x[1], 2.5) + 3 * x[1];
  };
  const Matrix expected = matrix_of({{1, 0}, {0, 3}});
  for (const auto& f : {finite_differences(expected, value), finite_differences(2, value)}) {
    CHECK(largest_difference(f.jacobian(vector_of({1, 0})), expected) < 1e-7);
  }
}

TEST_CASE("problems are solved from values, with or without a pattern") {
  const Matrix A = stencil(8);
  int calls = 0;
  const ValueCallback value = [reaction = counted_reaction(A, calls)](const Vector& x, Vector& f) {
    REQUIRE((x.array() >= 0 && x.array() <= 0.9).all());
    reaction(x, f);
  };
  for (const auto& f : {finite_differences(A, value), finite_differences(64, value)}) {
    Problem problem(f);
    problem.set_bounds(0, 0.9);
    const Result result = solve(problem);
    check_solves(problem, result);
    CHECK(result.x.maxCoeff() == doctest::Approx(0.9));
  }
}

TEST_CASE("differences that would be quadratic, and bad arguments, are refused") {
  const ValueCallback value = [](const Vector& x, Vector& f) { f = x.head(1); };
  CHECK(contains(refusal([&] { finite_differences(100000, value); }), "sparsity pattern"));
  Matrix wide(6000, 6000);
  wide.row(7) = Eigen::RowVectorXd::Ones(6000).sparseView();
  CHECK(contains(refusal([&] { finite_differences(wide, value); }), "row 7 of the pattern"));
  CHECK(contains(refusal([&] { finite_differences(Matrix(2, 3), value); }), "2 x 3"));
  CHECK(contains(refusal([] { finite_differences(2, nullptr); }), "empty"));
  CHECK(contains(refusal([&] { (void)finite_differences(2, value)(Vector::Ones(2)); }), "has 1"));
}

}  // namespace orthant::test
