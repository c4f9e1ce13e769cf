#pragma once

#include <numeric>
#include <orthant/orthant.hpp>
#include <random>

#include "support/checks.hpp"

namespace orthant::test {

enum class Numbering { natural, shuffled, periodic };

/// The 5-point Laplacian on an m × m grid.
inline Matrix stencil(int m, Numbering numbering = Numbering::natural) {
  std::vector<int> number(static_cast<std::size_t>(m) * m);
  std::iota(number.begin(), number.end(), 0);
  if (numbering == Numbering::shuffled) std::shuffle(number.begin(), number.end(), std::mt19937(1));
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < m * m; ++i) {
    for (const auto& [dx, dy] : {std::pair{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
      const int x = i % m + dx;
      const int y = i / m + dy;
      if (numbering != Numbering::periodic && (x < 0 || x == m || y < 0 || y == m)) continue;
      entries.emplace_back(number[i], number[(y + m) % m * m + (x + m) % m], dx == dy ? 4 : -1);
    }
  }
  Matrix A(m * m, m * m);
  A.setFromTriplets(entries.begin(), entries.end());
  return A;
}

/// x ↦ Ax + x² − 1, which counts its calls.
inline ValueCallback counted_reaction(const Matrix& A, int& calls) {
  return [A, &calls](const Vector& x, Vector& value) {
    ++calls;
    value = (A * x).array() + x.array().square() - 1;
  };
}

inline Matrix reaction_jacobian(Matrix A, const Vector& x) {
  A.diagonal() += 2 * x;
  return A;
}

inline double largest_difference(const Matrix& a, const Matrix& b) {
  return Matrix(a - b).coeffs().abs().maxCoeff<Eigen::PropagateNaN>();
}

}  // namespace orthant::test
