// Prices an American put under Black–Scholes. With t the time to expiry, the value V obeys
//   V ≥ max(K − S, 0)  ⊥  V_t − AV ≥ 0,   AV = ½σ²S²V_SS + rSV_S − rV,
// so each Crank–Nicolson step is a linear complementarity problem.
#include <cmath>
#include <cstdio>
#include <orthant/orthant.hpp>

namespace {

constexpr double strike = 100;
constexpr double volatility = 0.2;
constexpr double rate = 0.05;
constexpr double expiry = 1;

constexpr double spacing = 0.1;
constexpr int points = 3000;  // S = 0, 0.1, ...; the put is worthless from S = 300.
constexpr int steps = 100;

orthant::Matrix black_scholes_operator() {
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < points; ++i) {
    const double diffusion = volatility * volatility * i * i / 2;
    const double drift = rate * i / 2;
    if (i > 0) entries.emplace_back(i, i - 1, diffusion - drift);
    entries.emplace_back(i, i, -2 * diffusion - rate);
    if (i + 1 < points) entries.emplace_back(i, i + 1, diffusion + drift);
  }
  orthant::Matrix A(points, points);
  A.setFromTriplets(entries.begin(), entries.end());
  return A;
}

}  // namespace

int main() try {
  const orthant::Matrix A = black_scholes_operator();
  orthant::Matrix identity(points, points);
  identity.setIdentity();
  const orthant::Vector S = orthant::Vector::LinSpaced(points, 0, spacing * (points - 1));
  const orthant::Vector payoff = (strike - S.array()).max(0);

  orthant::Problem problem(orthant::affine(identity - A, -payoff));
  problem.set_bounds(payoff, orthant::Vector::Constant(points, orthant::infinity));
  orthant::Solver solver(problem);

  orthant::Vector value = payoff;
  for (int step = 0; step < steps; ++step) {
    // Steps are shortest near expiry, where the exercise boundary moves fastest.
    const double dt = expiry * (2 * step + 1) / (steps * steps);
    // The first ones are fully implicit, which damps the waves from the payoff's kink.
    const double implicit = step < 4 ? dt : dt / 2;
    solver.set_matrix(identity - implicit * A);
    solver.set_offset(-value - (dt - implicit) * (A * value));
    const orthant::Result result = solver.solve(value);
    if (!result.solved()) throw std::runtime_error(result.message);
    value = result.x;
  }

  // The references come from the integral equation for the exercise boundary.
  bool accurate = true;
  for (const auto& [spot, reference] :
       {std::pair{90, 11.4927107}, {100, 6.0903706}, {110, 2.9865276}}) {
    const double price = value[std::lround(spot / spacing)];
    std::printf("S = %3d: %9.6f, reference %9.6f\n", spot, price, reference);
    accurate = accurate && std::abs(price - reference) < 1e-4;
  }
  return accurate ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
