#include "model/option_table.hpp"
#include "support/checks.hpp"

namespace orthant::test {

TEST_CASE("an affine function owns its data and takes either storage order") {
  const Function f =
      affine(Eigen::SparseMatrix<double>(matrix_of({{1, 2}, {0, 3}})), vector_of({10, 20}));
  CHECK(f(vector_of({1, 1})) == vector_of({13, 23}));
  CHECK(f.jacobian(vector_of({0, 0})).coeff(0, 1) == 2);
}

TEST_CASE("unsorted and repeated entries are sorted and summed") {
  Matrix M(2, 2);
  M.resizeNonZeros(3);
  std::copy_n(std::array{0, 3, 3}.data(), 3, M.outerIndexPtr());
  std::copy_n(std::array{1, 0, 1}.data(), 3, M.innerIndexPtr());
  std::copy_n(std::array{1.0, 2.0, 4.0}.data(), 3, M.valuePtr());
  const Matrix stored = affine(M, Vector::Zero(2)).jacobian(Vector::Zero(2));
  CHECK(stored.nonZeros() == 2);
  CHECK(stored.coeff(0, 1) == 5);
}

TEST_CASE("bad data is refused with its name and index") {
  const Matrix M = matrix_of({{1, 0}, {0, 1}});
  CHECK(contains(refusal([&] { affine(M, vector_of({1})); }), "q has 1 entries"));
  CHECK(contains(refusal([&] { affine(M, vector_of({1, NAN})); }), "q[1]"));
  CHECK(contains(refusal([] { affine(matrix_of({{1, 2}}), vector_of({1})); }), "square"));
  CHECK(contains(refusal([] { affine(matrix_of({{infinity}}), vector_of({1})); }), "M(0, 0)"));
  Problem problem(affine(M, vector_of({1, 1})));
  CHECK(contains(refusal([&] {
                   problem.set_bounds(vector_of({0, 0}), vector_of({1, -1}));
                 }),
                 "lower[1]"));
  CHECK(contains(refusal([&] { problem.set_bounds(NAN, 1); }), "lower[0]"));
  CHECK(contains(refusal([&] { problem.set_bounds(1e20, infinity); }), "lower[0]"));
  CHECK(problem.upper()[1] == infinity);
}

TEST_CASE("bounds of magnitude 1e20 are infinite") {
  Problem problem(affine(matrix_of({{1}}), vector_of({1})));
  problem.set_bounds(-1e20, 1e30);
  CHECK(problem.lower()[0] == -infinity);
  CHECK(problem.upper()[0] == infinity);
}

TEST_CASE("options are set by name and checked") {
  Options options;
  options.set("method", "min-newton");
  options.set("max-iterations", "1e3");
  options.set("merit.lambda", "0.5");
  CHECK(options.method == Method::min_newton);
  CHECK(options.max_iterations == 1000);
  CHECK(options.merit.lambda == 0.5);
  CHECK(contains(refusal([&] { options.set("merit_lambda", "4"); }), "below 4"));
  CHECK(contains(refusal([&] { options.set("max_iterations", "2.5"); }), "whole number"));
  CHECK(contains(refusal([&] { options.set("tolerance", "nan"); }), "tolerance"));
  CHECK(contains(refusal([&] { options.set("tol", "1"); }), "unknown option 'tol'"));
  for (const auto& entry : detail::option_table()) CHECK(entry.set(options, entry.get(Options{})));
  CHECK(options.method == Method::automatic);
  options.krylov.tolerance = 2;
  CHECK(contains(refusal([&] { detail::validate(options); }), "krylov_tolerance"));
}

}  // namespace orthant::test
