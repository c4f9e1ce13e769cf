#include "support/checks.hpp"
#include "support/membranes.hpp"

namespace orthant::test {
namespace {

/// A number from [0, 1) that varies without order from one element to the next.
double speckle(double x, double y) {
  const double wave = 1e4 * std::sin(12345 * x + 54321 * y);
  return wave - std::floor(wave);
}

}  // namespace

TEST_CASE("stiff parts that rest on a few points do not stall multilevel") {
  const std::array<Membrane::Field, 4> conductivities{
      [](double x, double y) { return std::sin(40 * x) * std::sin(40 * y) > 0.5 ? 1e6 : 1.0; },
      [](double x, double y) { return speckle(x, y) < 0.1 ? 1e3 : 1.0; },
      [](double x, double y) { return speckle(x, y) < 0.15 ? 1e4 : 1.0; },
      [](double x, double y) { return std::exp(12 * std::pow(speckle(x, y), 4)); }};
  for (std::size_t field = 0; field < conductivities.size(); ++field) {
    for (const bool is_two_sided : {false, true}) {
      INFO("field ", field, ", two-sided ", is_two_sided);
      Membrane membrane;
      membrane.side = 101;
      membrane.conductivity = conductivities[field];
      if (is_two_sided) {
        membrane.source = [](double x, double) { return 100 * std::sin(9 * x); };
        membrane.upper = [](double x, double y) { return 0.32 + 0.1 * x * y; };
      }
      const Problem problem = membrane.assemble().problem();
      const Result result = solve(problem);
      check_solves(problem, result, 1e-8);
      CHECK(result.method == "multilevel");
      CHECK(result.iterations <= 25);
    }
  }
}

}  // namespace orthant::test
