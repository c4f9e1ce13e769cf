#include <algorithm>
#include <cmath>
#include <numbers>

#include "gallery/grid.hpp"
#include "gallery/hemisphere.hpp"
#include "gallery/problems.hpp"

namespace orthant::gallery {
namespace {

constexpr std::array<Node, 7> seven_points{
    {{0, 0, -1}, {0, -1, 0}, {-1, 0, 0}, {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

// clang-format off
constexpr std::array<Node, 13> thirteen_points{{
                       {0, -2},
             {-1, -1}, {0, -1}, {1, -1},
    {-2, 0}, {-1,  0}, {0,  0}, {1,  0}, {2, 0},
             {-1,  1}, {0,  1}, {1,  1},
                       {0,  2}}};
// clang-format on

Matrix grid_laplacian(const Grid& grid) {
  if (grid.stencil().size() == seven_points.size()) {
    return grid.matrix([](const Node&) { return std::array{-1., -1., -1., 6., -1., -1., -1.}; });
  }
  return grid.matrix([](const Node&) { return std::array{-1., -1., 4., -1., -1.}; });
}

// A membrane on (−2, 2)^d whose radial solution also gives the boundary values.
Instance radial_membrane(const Grid& grid, double (*obstacle)(double), double (*solution)(double)) {
  const bool flat = grid.stencil().size() == five_points.size();
  const auto radius = [=](const Node& node) {
    const double x = 4 * grid.fraction(node.x) - 2;
    const double y = 4 * grid.fraction(node.y) - 2;
    const double z = flat ? 0 : 4 * grid.fraction(node.z) - 2;
    return std::sqrt(x * x + y * y + z * z);
  };
  const auto boundary_load = [&](const Node& node) {
    double load = 0;
    for (const Node& step : grid.stencil()) {
      if (!grid.contains(node + step)) load -= solution(radius(node + step));
    }
    return load;
  };
  Instance instance =
      bounded_instance(affine(grid_laplacian(grid), grid.sample(boundary_load)),
                       grid.sample([&](const Node& node) { return obstacle(radius(node)); }));
  instance.exact = [=] {
    return grid.sample([&](const Node& node) { return solution(radius(node)); });
  };
  return instance;
}

double ball_obstacle(double r) { return 1 - r * r; }

double ball_solution(double r) {
  constexpr double a = 0.652703644666139;
  return r <= a ? ball_obstacle(r) : 2 * a * a * a / r + 1 - 3 * a * a;
}

}  // namespace

Instance obstacle(Index side) {
  return radial_membrane(Grid(side, 2, five_points), hemisphere::obstacle, hemisphere::solution);
}

Instance obstacle_3d(Index side) {
  return radial_membrane(Grid(side, 3, seven_points), ball_obstacle, ball_solution);
}

Instance torsion(Index side) {
  const Grid grid(side, 2, five_points);
  const double h = grid.spacing();
  const Vector distance = grid.sample([&](const Node& node) {
    return h * std::min({node.x + 1, node.y + 1, side - node.x, side - node.y});
  });
  return bounded_instance(affine(grid_laplacian(grid), Vector::Constant(grid.size(), -5 * h * h)),
                          -distance, distance);
}

Instance bearing(Index side) {
  const Grid grid(side, 2, five_points);
  const double hx = grid.spacing(2 * std::numbers::pi);
  const double hy = grid.spacing(20);
  std::vector<double> w(side + 2);  // The film's thickness cubed, boundary included.
  for (Index i = 0; i < side + 2; ++i) w[i] = std::pow(1 + 0.1 * std::cos(i * hx), 3);
  const auto coefficients = [&](const Node& node) {
    const Index i = node.x + 1;
    const double west = hy / hx * (w[i - 1] + w[i]) / 2;
    const double east = hy / hx * (w[i] + w[i + 1]) / 2;
    const double axial = hx / hy * (w[i - 1] + 4 * w[i] + w[i + 1]) / 6;
    return std::array{-axial, -west, west + east + 2 * axial, -east, -axial};
  };
  const auto load = [&](const Node& node) { return -0.1 * hx * hy * std::sin((node.x + 1) * hx); };
  return bounded_instance(affine(grid.matrix(coefficients), grid.sample(load)),
                          Vector::Zero(grid.size()));
}

Instance transport(Index side) {
  const Grid grid(side, 2, five_points);
  const double h = grid.spacing(2);
  const auto position = [&](Index line) { return 2 * grid.fraction(line) - 1; };
  const auto coefficients = [&](const Node& node) {
    const double x = position(node.x);
    const double y = position(node.y);
    const double wind_x = 2 * y * (1 - x * x);
    const double wind_y = -2 * x * (1 - y * y);
    const auto from = [&](double inflow) { return 0.02 + h * std::max(inflow, 0.0); };
    return std::array{-from(wind_y), -from(wind_x),
                      from(wind_y) + from(wind_x) + from(-wind_x) + from(-wind_y), -from(-wind_x),
                      -from(-wind_y)};
  };
  const auto load = [&](const Node& node) {
    using std::numbers::pi;
    return -4 * h * h * std::sin(pi * position(node.x)) * std::cos(pi * position(node.y) / 2);
  };
  return bounded_instance(affine(grid.matrix(coefficients), grid.sample(load)),
                          Vector::Zero(grid.size()), Vector::Ones(grid.size()));
}

Instance plate(Index side) {
  const Grid grid(side, 2, thirteen_points);
  const double scale = (side + 1.0) * (side + 1.0);
  const auto coefficients = [&](const Node& node) {
    // In the square of the 5-point matrix, each missing neighbour takes 1 off the diagonal.
    double centre = 20;
    for (const Node& step : five_points) centre -= grid.contains(node + step) ? 0 : 1;
    std::array<double, 13> row{1, 2, -8, 2, 1, -8, centre, -8, 1, 2, -8, 2, 1};
    for (double& entry : row) entry *= scale;
    return row;
  };
  return bounded_instance(affine(grid.matrix(coefficients), Vector::Zero(grid.size())),
                          paraboloid(grid, 0.2, 3));
}

}  // namespace orthant::gallery
