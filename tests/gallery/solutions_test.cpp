#include "gallery/gallery.hpp"
#include "support/checks.hpp"

namespace orthant::test {
namespace {

Vector solved(const gallery::Instance& instance, double tolerance = 1e-8) {
  Options options;
  options.tolerance = tolerance;
  const Result result = solve(instance.problem, instance.starts.front(), options);
  check_solves(instance.problem, result, tolerance);
  return result.x;
}

double discretization_error(std::string_view name, Index side) {
  const auto instance = gallery::make(name, side);
  return (solved(instance, 1e-9) - instance.exact()).lpNorm<Eigen::Infinity>();
}

// ½xᵀMx + qᵀx at the solution.
double least_energy(std::string_view name, Index side) {
  const auto instance = gallery::make(name, side);
  const Function& F = instance.problem.F();
  const Vector x = solved(instance);
  return x.dot(F(x) + F(Vector::Zero(x.size()))) / 2;
}

}  // namespace

TEST_CASE("obstacle has the known errors against its exact solution") {
  CHECK(std::abs(discretization_error("obstacle", 63) - 5.991e-4) < 1e-6);
  CHECK(std::abs(discretization_error("obstacle", 127) - 2.154e-4) < 1e-6);
}

TEST_CASE("obstacle-3d converges to its exact solution") {
  const double coarse = discretization_error("obstacle-3d", 11);
  const double fine = discretization_error("obstacle-3d", 23);
  CHECK(fine < coarse / 2.5);
  CHECK(fine < 0.01);
}

TEST_CASE("torsion and bearing reach the published objectives") {
  struct Published {
    Index side;
    double torsion;
    double bearing;
  };
  for (const auto& [side, torsion, bearing] :
       {Published{8, -0.405704661, -0.178961869}, Published{30, -0.417396728, -0.180301540},
        Published{98, -0.418386783, -0.180573273}}) {
    CHECK(std::abs(least_energy("torsion", side) - torsion) < 1e-8);
    CHECK(std::abs(least_energy("bearing", side) - bearing) < 1e-8);
  }
}

TEST_CASE("the other PDEs are solved, with their bounds reached in part of the domain") {
  for (const std::string name : {"transport", "bratu", "minimal-surface", "plate"}) {
    INFO(name);
    const auto instance = gallery::make(name, 31);
    const Vector x = solved(instance);
    const Index at_lower = ((x - instance.problem.lower()).array() < 1e-8).count();
    const Index at_upper = ((instance.problem.upper() - x).array() < 1e-8).count();
    CHECK((at_lower > 0) == (name != "bratu"));
    CHECK((at_upper > 0) == (name == "transport" || name == "bratu"));
    CHECK(at_lower + at_upper < x.size());
  }
}

TEST_CASE("the tridiagonal families have their solutions inside the bounds") {
  CHECK(solved(gallery::make("geiger-kanzow"))[0] == doctest::Approx((std::sqrt(3.0) - 1) / 2));
  // Far from both ends the solution is 1 over the row's sum.
  CHECK(solved(gallery::make("ahn"))[250] == doctest::Approx(1.0 / 3));
}

}  // namespace orthant::test
