#include <unsupported/Eigen/KroneckerProduct>

#include "gallery/gallery.hpp"
#include "support/checks.hpp"
#include "support/random_problems.hpp"

// Matrices that are no diffusion, on which the default weighs multilevel against factorizing.
namespace orthant::test {
namespace {

Matrix three_point(Index size, double before, double own, double after) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(i, i, own);
    if (i > 0) entries.insert(entries.end(), {{i, i - 1, before}, {i - 1, i, after}});
  }
  Matrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Matrix tensor(const Matrix& a, const Matrix& b) { return Eigen::kroneckerProduct(a, b); }

Problem pressed_on_a_table(const Matrix& M, double load) {
  Problem problem(affine(M, Vector::Constant(M.rows(), load / static_cast<double>(M.rows()))));
  problem.set_bounds(-0.3, infinity);
  return problem;
}

void check_without_factors(const Problem& problem) {
  const Result result = solve(problem);
  check_solves(problem, result);
  CHECK(result.method == "multilevel");
  CHECK(result.profile.numeric.count == 0);
}

}  // namespace

TEST_CASE("stretched bilinear elements are not factorized") {
  const Matrix stiffness = three_point(90, -1, 2, -1);
  const Matrix mass = three_point(90, 1, 4, 1) / 6;
  const Matrix M = 5 * tensor(stiffness, mass) + 0.2 * tensor(mass, stiffness);
  check_without_factors(pressed_on_a_table(M, 30));
}

TEST_CASE("a plate on which the cycle converges well enough is not factorized") {
  check_without_factors(gallery::make("plate", 75).problem);
}

TEST_CASE("normal equations whose factor would be dense are not factorized") {
  const int size = 6000;
  Draws draws(4);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(4 * size);
  for (int k = 0; k < 4 * size; ++k) {
    entries.emplace_back(k / 4, k % 4 == 0 ? k / 4 : draws.below(size), draws.vector(1, -1, 1)[0]);
  }
  Matrix A(size, size);
  A.setFromTriplets(entries.begin(), entries.end());
  Matrix M = Matrix(A.transpose()) * A;
  M.diagonal().array() += 1e-4;
  Problem problem(affine(M, M * draws.vector(size, -1, 1)));
  problem.set_bounds(-0.99, 0.99);
  check_without_factors(problem);
}

TEST_CASE("where the cycle fails, little is spent on it, and only once") {
  // Central differences at a cell Péclet number of 20.
  const Matrix identity = three_point(80, 0, 1, 0).pruned();
  const Matrix M =
      tensor(identity, three_point(80, -21, 2, 19)) + tensor(three_point(80, -11, 2, 9), identity);
  const Problem problem = pressed_on_a_table(M, 300);
  Solver solver(problem);
  const Result first = solver.solve();
  check_solves(problem, first);
  CHECK(first.profile.hierarchy.count == 1);
  CHECK(first.profile.numeric.count > 0);
  CHECK(first.profile.linear_iterations <= 200);
  const Result second = solver.solve(Vector::Zero(M.rows()));
  check_solves(problem, second);
  CHECK(second.profile.smoothing.count == 0);
}

}  // namespace orthant::test
