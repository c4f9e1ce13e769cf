// A nonlinear obstacle problem written one row at a time, with no Jacobian: the shortest curve from
// (-2, 0) to (2, 0) that stays above the unit circle.
#include <cmath>
#include <iostream>
#include <numbers>
#include <orthant/orthant.hpp>

int main() {
  const orthant::Index n = 199;
  const double h = 4.0 / (n + 1);

  // Row i is the derivative of the curve's length by the height u[i].
  const auto F = orthant::rowwise(n, [=](const auto& u, orthant::Index i) {
    const auto left = u[i] - (i > 0 ? u[i - 1] : 0.0);
    const auto right = u[i] - (i + 1 < n ? u[i + 1] : 0.0);
    return left / hypot(h, left) + right / hypot(h, right);
  });

  const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(n, h - 2, 2 - h);
  orthant::Problem problem(F);
  problem.set_bounds((1 - t.square()).max(0).sqrt(),
                     orthant::Vector::Constant(n, orthant::infinity));

  const orthant::Result result = orthant::solve(problem, orthant::Vector::Ones(n));
  if (!result.solved()) {
    std::cerr << result.message << '\n';
    return 1;
  }

  // The exact curve follows the tangents from its ends, which meet the circle at t = ±1/2.
  const Eigen::ArrayXd exact =
      (t.abs() < 0.5).select(problem.lower().array(), (2 - t.abs()) / std::numbers::sqrt3);
  const double error = (result.x.array() - exact).abs().maxCoeff();
  std::cout << result.iterations << " iterations, largest error " << error << '\n';
  return error < 1e-4 ? 0 : 1;
}
