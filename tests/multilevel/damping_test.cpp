#include <orthant/rowwise.hpp>

#include "support/checks.hpp"

namespace orthant::test {
namespace {

/// −div((ε + |∇u|²) ∇u) + 10 on a grid, by directions. It is all but singular at the start u = 0.
Problem four_laplacian(Index columns, Index rows) {
  const double h = 1.0 / static_cast<double>(columns + 1);
  return Problem(rowwise(columns * rows, [=](const auto& u, Index i) {
    using Number = decltype(u[i]);
    Number sum = 10 * h * h;
    const auto add_flux = [&](bool inside, Index j) {
      const Number rise = inside ? u[i] - u[j] : u[i];
      sum += (1e-3 + rise * rise / (h * h)) * rise;
    };
    add_flux(i % columns > 0, i - 1);
    add_flux(i % columns < columns - 1, i + 1);
    if (rows > 1) {
      add_flux(i >= columns, i - columns);
      add_flux(i < columns * (rows - 1), i + columns);
    }
    return sum;
  }));
}

Problem over_a_wavy_floor(Index columns, Index rows) {
  Problem problem = four_laplacian(columns, rows);
  const Vector across = 0.1 * Vector::LinSpaced(columns, 0, 9).array().sin() - 0.3;
  problem.set_bounds(across.replicate(rows, 1), Vector::Constant(columns * rows, infinity));
  return problem;
}

}  // namespace

TEST_CASE("a degenerate p-Laplacian is solved in a few dozen steps") {
  const Problem problem = over_a_wavy_floor(100, 100);
  const Result result = solve(problem);
  check_solves(problem, result);
  CHECK(result.method == "multilevel");
  CHECK(result.iterations <= 40);
}

TEST_CASE("a small p-Laplacian is solved too") {
  for (const Index size : {250, 480}) {
    const Problem problem = over_a_wavy_floor(size, 1);
    const Result result = solve(problem);
    check_solves(problem, result);
    CHECK(result.iterations <= 250);
  }
}

}  // namespace orthant::test
