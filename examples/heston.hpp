// Finite differences for an American put under Heston's model, in the price S and the variance v:
//   AV = ½vS²V_SS + ρξvSV_Sv + ½ξ²vV_vv + rSV_S + κ(θ − v)V_v − rV.
// The parameters and the domain are those of Ikonen and Toivanen.
#pragma once

#include <algorithm>
#include <cmath>
#include <orthant/orthant.hpp>
#include <vector>

class HestonPut {
 public:
  static constexpr double expiry = 0.25;

  /// A uniform grid on [0, 20] × [0, 1], of 40 × 16 cells times `refinement` each way.
  explicit HestonPut(int refinement) : s_cells_(40 * refinement), v_cells_(16 * refinement) {}

  [[nodiscard]] int size() const { return (s_cells_ + 1) * (v_cells_ + 1); }

  /// The unknown nearest to a price and a variance.
  [[nodiscard]] int nearest(double S, double v) const {
    return index(std::lround(S / max_price * s_cells_), std::lround(v * v_cells_));
  }

  [[nodiscard]] orthant::Vector payoff() const {
    const auto S = orthant::Vector::LinSpaced(s_cells_ + 1, 0, max_price).eval();
    return (strike - S.array()).max(0).replicate(v_cells_ + 1, 1);
  }

  /// I − weight · A.
  [[nodiscard]] orthant::Matrix step_matrix(double weight) const {
    std::vector<Eigen::Triplet<double>> entries;
    for (int j = 0; j <= v_cells_; ++j) {
      for (int i = 0; i <= s_cells_; ++i) add_row(i, j, weight, entries);
    }
    orthant::Matrix M(size(), size());
    M.setFromTriplets(entries.begin(), entries.end());
    return M;
  }

  /// V ≥ payoff ⊥ (I − weight · A)V + offset ≥ 0.
  [[nodiscard]] orthant::Problem step_problem(double weight, const orthant::Vector& offset) const {
    orthant::Problem problem(orthant::affine(step_matrix(weight), offset));
    problem.set_bounds(payoff(), orthant::Vector::Constant(size(), orthant::infinity));
    return problem;
  }

 private:
  static constexpr double strike = 10;
  static constexpr double max_price = 20;
  static constexpr double rate = 0.1;
  static constexpr double kappa = 5;
  static constexpr double theta = 0.16;
  static constexpr double xi = 0.9;
  static constexpr double rho = 0.1;

  // Points beyond the far edges are mirrored, which makes the normal derivative 0 there.
  [[nodiscard]] int index(int i, int j) const {
    return std::min(j, 2 * v_cells_ - j) * (s_cells_ + 1) + std::min(i, 2 * s_cells_ - i);
  }

  void add_row(int i, int j, double weight, std::vector<Eigen::Triplet<double>>& entries) const {
    const double v = static_cast<double>(j) / v_cells_;
    const double mixed = rho * xi * i * j / 2;
    const double s_drift = rate * i / 2;
    const double v_drift = kappa * (theta - v) * v_cells_ / 2;
    // Where drift dominates, just enough diffusion is added to keep every coupling positive.
    const double s_diffusion = std::max(v * i * i / 2 - mixed, s_drift);
    const double v_diffusion = std::max(xi * xi * j * v_cells_ / 2 - mixed, std::abs(v_drift));

    double diagonal = 1 + weight * rate;
    const auto couple = [&](int di, int dj, double coupling) {
      if (coupling == 0) return;  // This holds for every step below S = 0 or v = 0.
      entries.emplace_back(index(i, j), index(i + di, j + dj), -weight * coupling);
      diagonal += weight * coupling;
    };
    for (const int sign : {-1, 1}) {
      couple(sign, 0, s_diffusion + sign * s_drift);
      couple(0, sign, v_diffusion + sign * v_drift);
      couple(sign, sign, mixed);
    }
    entries.emplace_back(index(i, j), index(i, j), diagonal);
  }

  int s_cells_;
  int v_cells_;
};
