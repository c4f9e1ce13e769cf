// Prices an American put under Heston's model. With t the time to expiry, the value V obeys
//   V ≥ max(K − S, 0)  ⊥  V_t − AV ≥ 0,
// so each time step is a linear complementarity problem. One Solver takes them all.
#include "heston.hpp"

#include <cstdio>

namespace {

orthant::Vector solution(const orthant::Result& result) {
  if (!result.solved()) throw std::runtime_error(result.message);
  return result.x;
}

// One step of implicit Euler, then backward differences of second order.
orthant::Vector value_today(const HestonPut& put, int steps) {
  const double dt = HestonPut::expiry / steps;
  orthant::Vector before = put.payoff();
  orthant::Solver solver(put.step_problem(dt, -before));
  orthant::Vector value = solution(solver.solve());

  solver.set_matrix(put.step_matrix(2 * dt / 3));
  for (int step = 1; step < steps; ++step) {
    solver.set_offset((before - 4 * value) / 3);
    before = value;
    value = solution(solver.solve());  // Starts from the previous solution.
  }
  return value;
}

}  // namespace

int main() try {
  const HestonPut coarse(2);
  const HestonPut fine(4);
  const orthant::Vector coarse_value = value_today(coarse, 32);
  const orthant::Vector fine_value = value_today(fine, 128);

  // The references are Ikonen and Toivanen's.
  constexpr double v = 0.0625;
  bool accurate = true;
  for (const auto& [S, reference] :
       {std::pair{8, 2.0}, {9, 1.10763}, {10, 0.520038}, {11, 0.213681}, {12, 0.082046}}) {
    // The errors go as h² and as dt, so Richardson's extrapolation removes both.
    const double price =
        (4 * fine_value[fine.nearest(S, v)] - coarse_value[coarse.nearest(S, v)]) / 3;
    std::printf("S = %2d: %.6f, reference %.6f\n", S, price, reference);
    accurate = accurate && std::abs(price - reference) < 1e-4;
  }
  return accurate ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
