#pragma once

#include <cstdint>
#include <orthant/problem.hpp>
#include <random>

namespace orthant::test {

/// Seeded numbers that are the same with every standard library.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }

  int below(int count) { return static_cast<int>(engine_() % static_cast<std::uint64_t>(count)); }

  Vector vector(Index size, double low, double high) {
    Vector result(size);
    for (double& entry : result) entry = uniform(low, high);
    return result;
  }

  Eigen::MatrixXd matrix(Index rows, Index columns) {
    return vector(rows * columns, -1, 1).reshaped(rows, columns);
  }

  /// Positive definite, and so a P-matrix; symmetric if `skew` is 0.
  Eigen::MatrixXd positive_definite(Index size, double skew) {
    const Eigen::MatrixXd root = matrix(size, size);
    const Eigen::MatrixXd other = matrix(size, size);
    return root.transpose().lazyProduct(root) + skew * (other - other.transpose()) +
           0.1 * Eigen::MatrixXd::Identity(size, size);
  }

 private:
  std::mt19937_64 engine_;
};

/// Gives the rows, in turn, a lower bound, an upper one, both, none, and a fixed value.
inline void set_every_kind_of_bound(Problem& problem) {
  Vector lower(problem.size());
  Vector upper(problem.size());
  for (Index i = 0; i < problem.size(); ++i) {
    const Index kind = i % 5;
    lower[i] = kind == 1 || kind == 3 ? -infinity : -0.25;
    upper[i] = kind == 0 || kind == 3 ? infinity : (kind == 4 ? -0.25 : 0.5);
  }
  problem.set_bounds(lower, upper);
}

}  // namespace orthant::test
