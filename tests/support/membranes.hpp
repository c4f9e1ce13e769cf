#pragma once

#include <numeric>

#include "support/random_problems.hpp"

// Obstacle problems on triangle meshes, as a user's finite-element code would hand them over.
namespace orthant::test {

struct AffineData {
  Matrix M;
  Vector q;
  Vector lower;
  Vector upper;

  [[nodiscard]] Problem problem() const {
    Problem result(affine(M, q));
    result.set_bounds(lower, upper);
    return result;
  }

  void scale_rows(const Vector& factors) {
    M = Matrix(factors.asDiagonal() * M);
    q.array() *= factors.array();
  }

  void shuffle(Draws& draws) {
    Eigen::PermutationMatrix<Eigen::Dynamic> order(q.size());
    order.setIdentity();
    for (int i = 1; i < q.size(); ++i) order.applyTranspositionOnTheRight(i, draws.below(i + 1));
    M = Matrix(Matrix(order * M) * order.transpose());
    for (Vector* vector : {&q, &lower, &upper}) *vector = Vector(order * *vector);
  }
};

/// P1 elements for −div(k ∇u) + w·∇u + c u = f on the unit square, boundary nodes included.
struct Membrane {
  enum class Boundary { identity_rows, equal_bounds, natural };
  using Field = double (*)(double x, double y);

  int side = 65;
  double jitter = 0;  // in cells; also flips diagonals at random
  double anisotropy = 1;
  double wind = 0;
  double mass = 0;
  Boundary boundary = Boundary::identity_rows;
  Field conductivity = [](double, double) { return 1.0; };
  Field source = [](double, double) { return -2.0; };
  Field boundary_value = [](double x, double) { return 0.1 * x; };
  Field lower = [](double x, double y) {
    return 0.3 - 2 * (std::pow(x - .5, 2) + std::pow(y - .4, 2));
  };
  Field upper = [](double, double) { return infinity; };

  [[nodiscard]] AffineData assemble() const {
    const int n = side * side;
    Draws draws(7);
    Eigen::Matrix2Xd nodes(2, n);
    AffineData data{Matrix(n, n), Vector::Zero(n), Vector(n), Vector(n)};
    for (int i = 0; i < n; ++i) {
      const Eigen::Vector2i cell(i % side, i / side);
      nodes.col(i) = cell.cast<double>();
      if (!on_boundary(i)) nodes.col(i) += jitter * draws.vector(2, -1, 1);
      nodes.col(i) /= side - 1;
      data.lower[i] = lower(nodes(0, i), nodes(1, i));
      data.upper[i] = upper(nodes(0, i), nodes(1, i));
    }
    std::vector<Eigen::Triplet<double>> entries;
    for (int a = 0; a < n - side; ++a) {
      if (a % side == side - 1) continue;
      std::array corners{a, a + 1, a + side + 1, a + side};
      if (jitter > 0 && draws.below(2) == 0) corners = {a + 1, a + side + 1, a + side, a};
      add_triangle(nodes, {corners[0], corners[1], corners[2]}, entries, data.q);
      add_triangle(nodes, {corners[0], corners[2], corners[3]}, entries, data.q);
    }
    for (int i = 0; i < n; ++i) {
      if (!on_boundary(i) || boundary == Boundary::natural) continue;
      const double value = boundary_value(nodes(0, i), nodes(1, i));
      if (boundary == Boundary::equal_bounds) {
        data.lower[i] = data.upper[i] = value;
      } else {
        entries.emplace_back(i, i, 1);
        data.q[i] = -value;
      }
    }
    data.M.setFromTriplets(entries.begin(), entries.end());
    return data;
  }

 private:
  [[nodiscard]] bool on_boundary(int i) const {
    return i % side == 0 || i % side == side - 1 || i < side || i >= side * (side - 1);
  }

  void add_triangle(const Eigen::Matrix2Xd& nodes, const std::array<int, 3>& corners,
                    std::vector<Eigen::Triplet<double>>& entries, Vector& q) const {
    std::array<double, 3> dx{};
    std::array<double, 3> dy{};
    double x = 0;
    double y = 0;
    for (int k = 0; k < 3; ++k) {
      dx[k] = nodes(1, corners[(k + 1) % 3]) - nodes(1, corners[(k + 2) % 3]);
      dy[k] = nodes(0, corners[(k + 2) % 3]) - nodes(0, corners[(k + 1) % 3]);
      x += nodes(0, corners[k]) / 3;
      y += nodes(1, corners[k]) / 3;
    }
    const double area = (dx[0] * dy[1] - dx[1] * dy[0]) / 2;
    const double stiffness = conductivity(x, y) / (4 * area);
    for (int k = 0; k < 3; ++k) {
      const int row = corners[k];
      if (on_boundary(row) && boundary == Boundary::identity_rows) continue;
      q[row] -= source(x, y) * area / 3;
      entries.emplace_back(row, row, mass * area / 3);
      for (int j = 0; j < 3; ++j) {
        entries.emplace_back(row, corners[j],
                             stiffness * (anisotropy * dx[k] * dx[j] + dy[k] * dy[j]) +
                                 wind * (dx[j] + 0.5 * dy[j]) / 6);
      }
    }
  }
};

/// The kinds of problem that `multilevel` is meant for, by name.
inline AffineData membrane_variant(std::string_view name, int side) {
  const auto is = [&](std::string_view word) { return name.find(word) != std::string_view::npos; };
  Membrane membrane;
  membrane.side = side;
  if (is("irregular")) membrane.jitter = 0.24;
  if (is("anisotropic")) membrane.anisotropy = 100;
  if (is("windy")) membrane.wind = side / 2.0;
  if (is("parabolic")) membrane.mass = 10.0 * side;
  if (is("fixed")) membrane.boundary = Membrane::Boundary::equal_bounds;
  if (is("floating")) membrane.boundary = Membrane::Boundary::natural;
  if (is("jumps")) {
    membrane.conductivity = [](double x, double y) {
      return (static_cast<int>(7 * x) + static_cast<int>(5 * y)) % 2 == 0 ? 1e3 : 1.0;
    };
  }
  if (is("islands")) {
    membrane.conductivity = [](double x, double y) {
      return std::sin(20 * x) * std::sin(17 * y) > 0.5 ? 1e5 : 1.0;
    };
  }
  if (is("bumpy")) {
    membrane.lower = [](double x, double y) {
      return x * (1 - x) * y * (1 - y) * (2 + std::sin(60 * x) * std::sin(50 * y)) - 0.01;
    };
  }
  if (is("thin")) {
    membrane.lower = [](double x, double y) {
      return x == 0.5 ? 0.2 - std::abs(y - 0.5) : -infinity;
    };
  }
  if (is("two-sided")) {
    membrane.source = [](double x, double) { return 40 * std::sin(9 * x); };
    membrane.upper = [](double, double) { return 0.32; };
  }
  if (is("free")) membrane.lower = [](double, double) { return -infinity; };
  AffineData data = membrane.assemble();
  Draws draws(3);
  const Index n = data.q.size();
  if (is("upper")) data = {data.M, -data.q, -data.upper, -data.lower};
  if (is("per-area")) data.scale_rows(Vector::Constant(n, side * side));
  if (is("row-scaled")) data.scale_rows(draws.vector(n, -7, 7).array().exp());
  if (is("shuffled")) data.shuffle(draws);
  return data;
}

}  // namespace orthant::test
