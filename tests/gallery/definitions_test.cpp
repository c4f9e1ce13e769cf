#include <random>

#include "gallery/gallery.hpp"
#include "support/checks.hpp"

namespace orthant::test {
namespace {

gallery::Instance small_instance(const gallery::Entry& entry, Index size) {
  return entry.default_size == 0 ? gallery::make(entry.name) : gallery::make(entry.name, size);
}

Vector positive_point(Index size, unsigned seed) {
  std::mt19937 engine(seed);
  Vector x(size);
  for (double& entry : x) entry = std::uniform_real_distribution(0.5, 1.5)(engine);
  return x;
}

double jacobian_error(const Function& function, const Vector& x) {
  constexpr double step = 1e-6;
  const Eigen::MatrixXd jacobian = function.jacobian(x);
  Eigen::MatrixXd differences(x.size(), x.size());
  for (Index j = 0; j < x.size(); ++j) {
    const Vector change = step * Vector::Unit(x.size(), j);
    differences.col(j) = (function(x + change) - function(x - change)) / (2 * step);
  }
  return (differences - jacobian).norm() / jacobian.norm();
}

Eigen::MatrixXd dense_jacobian(std::string_view name, Index size) {
  const Problem problem = gallery::make(name, size).problem;
  return problem.F().jacobian(Vector::Zero(problem.size()));
}

}  // namespace

TEST_CASE("every Jacobian matches finite differences, on the smallest grids too") {
  for (const auto& entry : gallery::entries()) {
    for (const Index size : {1, 2, 4}) {
      INFO(entry.name, " at size ", size);
      const Problem problem = small_instance(entry, size).problem;
      const Vector x = positive_point(problem.size(), size);
      CHECK(jacobian_error(problem.F(), x) < 1e-7);
      if (problem.G()) CHECK(jacobian_error(*problem.G(), x) < 1e-7);
    }
  }
}

TEST_CASE("every start is in the domain, and every stated solution solves its problem") {
  for (const auto& entry : gallery::entries()) {
    INFO(entry.name);
    const auto instance = small_instance(entry, 5);
    REQUIRE(!instance.starts.empty());
    for (const Vector& start : instance.starts) {
      CHECK(residual_of(instance.problem, start) < infinity);
    }
    const double digits = entry.name == "cournot-5" ? 1e-3 : 1e-5;
    for (const Vector& x : instance.solutions) CHECK(residual_of(instance.problem, x) < digits);
  }
}

TEST_CASE("Mathiesen's problem has the published rays and is undefined at a zero price") {
  const Problem problem = gallery::make("mathiesen").problem;
  CHECK(residual_of(problem, vector_of({3, 12, 2, 10})) < 1e-13);
  CHECK(residual_of(gallery::mathiesen(0.75, 1, 0.5).problem, vector_of({0.5, 3, 1, 2})) < 1e-13);
  CHECK(!problem.F()(vector_of({1, 0, 1, 1})).allFinite());
}

TEST_CASE("a Cournot market is undefined for a negative output") {
  CHECK(std::isnan(gallery::make("cournot-5").problem.F()(vector_of({-1, 1, 1, 1, 1}))[0]));
}

TEST_CASE("the block problems have the published rows") {
  const Problem problem = gallery::make("block-convective", 2).problem;
  const Vector x = vector_of({1, 2, 3, 4});
  CHECK(problem.F()(x) == vector_of({1.5, 9.5, 16.5, 25.5}));
  CHECK((*problem.G())(x) == vector_of({0, -6, -24, -60}));
  CHECK(residual_of(gallery::make("block-symmetric", 8).problem, Vector::Ones(64)) == 0);
}

TEST_CASE("symmetric problems have exactly symmetric Jacobians") {
  for (const char* name : {"obstacle", "obstacle-3d", "torsion", "bearing", "bratu", "plate",
                           "minimal-surface", "block-symmetric", "geiger-kanzow", "fathi"}) {
    INFO(std::string(name));
    const Problem problem = gallery::make(name, 6).problem;
    const Eigen::MatrixXd jacobian = problem.F().jacobian(positive_point(problem.size(), 1));
    CHECK(jacobian == jacobian.transpose());
  }
}

TEST_CASE("matrices defined by others agree with them") {
  const Eigen::MatrixXd laplacian = dense_jacobian("obstacle", 5);
  CHECK(dense_jacobian("plate", 5) == 36 * laplacian.lazyProduct(laplacian));
  CHECK(dense_jacobian("minimal-surface", 5) == laplacian);
  const Eigen::MatrixXd murty = dense_jacobian("murty", 5);
  CHECK(dense_jacobian("fathi", 5) == murty.lazyProduct(murty.transpose()));
}

TEST_CASE("transport is upwinded") {
  // At (0, 0.5) the wind is (1, 0), and h = 0.5.
  const Vector row = dense_jacobian("transport", 3).row(7);
  CHECK(row.isApprox(vector_of({0, 0, 0, 0, -0.02, 0, -0.52, 0.58, -0.02})));
}

TEST_CASE("rows evaluated in any ranges agree with the whole function") {
  for (const char* name : {"bratu", "minimal-surface", "block-convective"}) {
    INFO(std::string(name));
    const auto instance = gallery::make(name, 67);  // Large enough for several threads.
    const Index size = instance.problem.size();
    const Vector x = positive_point(size, 2);
    Vector value(size);
    Matrix jacobian = instance.rows->pattern();
    for (Index begin = 0; begin < size; begin += 11) {
      const Index end = std::min(begin + 11, size);
      instance.rows->values(begin, end, &x[begin], &value[begin]);
      instance.rows->derivatives(begin, end, &x[begin],
                                 jacobian.valuePtr() + jacobian.outerIndexPtr()[begin]);
    }
    CHECK(value == instance.problem.F()(x));
    CHECK((jacobian.coeffs() == instance.problem.F().jacobian(x).coeffs()).all());
  }
}

TEST_CASE("Harker and Pang's problem follows its seed and its range") {
  const auto offset = [](std::uint64_t seed, gallery::OffsetRange range) {
    return gallery::harker_pang(30, seed, range).problem.F()(Vector::Zero(30));
  };
  const Vector q = offset(1, gallery::OffsetRange::negative);
  CHECK(q == offset(1, gallery::OffsetRange::negative));
  CHECK(q != offset(2, gallery::OffsetRange::negative));
  CHECK(q.minCoeff() > -500);
  CHECK(q.maxCoeff() < 0);
  CHECK(offset(1, gallery::OffsetRange::mixed).maxCoeff() > 0);
}

TEST_CASE("unknown names and impossible sizes are refused") {
  CHECK(contains(refusal([] { gallery::make("obstacles"); }), "unknown problem 'obstacles'"));
  for (const auto& entry : gallery::entries()) {
    INFO(entry.name);
    const auto message = [&](Index size) {
      return refusal([&] { gallery::make(entry.name, size); });
    };
    if (entry.default_size == 0) {
      CHECK(contains(message(4), "fixed size"));
      continue;
    }
    CHECK(contains(message(0), "at least 1"));
    CHECK(contains(message(std::numeric_limits<Index>::min()), "at least 1"));
    CHECK(contains(message(1'000'000'000), "too large"));
    CHECK(contains(message(std::numeric_limits<Index>::max()), "too large"));
  }
  CHECK(contains(refusal([] { gallery::make("obstacle-3d", 700); }), "too large"));
}

}  // namespace orthant::test
