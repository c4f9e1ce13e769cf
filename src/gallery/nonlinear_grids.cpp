#include <cmath>

#include "gallery/problems.hpp"
#include "gallery/stencil_function.hpp"

namespace orthant::gallery {
namespace {

// Ax + q + x², with q = (−1, 1, −1, …).
struct BlockF {
  static constexpr auto stencil = five_points;
  double below;
  double above;

  [[nodiscard]] double value(const auto& u) const {
    const int q = 2 * (static_cast<int>(u.row()) & 1) - 1;
    return below * (u(0, -1) + u(-1, 0)) + above * (u(1, 0) + u(0, 1)) + (4 + u(0, 0)) * u(0, 0) +
           q;
  }

  [[nodiscard]] auto derivatives(const auto& u) const {
    return std::array{below, below, 4 + 2 * u(0, 0), above, above};
  }
};

// x − x³.
struct BlockG {
  static constexpr std::array<Node, 1> stencil{};

  static double value(const auto& u) { return u(0, 0) - u(0, 0) * u(0, 0) * u(0, 0); }
  static auto derivatives(const auto& u) { return std::array{1 - 3 * u(0, 0) * u(0, 0)}; }
};

struct BratuF {
  static constexpr auto stencil = five_points;
  double reaction;

  [[nodiscard]] double value(const auto& u) const {
    return 4 * u(0, 0) - u(0, -1) - u(-1, 0) - u(1, 0) - u(0, 1) - reaction * std::exp(u(0, 0));
  }

  [[nodiscard]] auto derivatives(const auto& u) const {
    return std::array{-1., -1., 4 - reaction * std::exp(u(0, 0)), -1., -1.};
  }
};

// One right triangle's share in the area's gradient and Hessian. `a` and `b` are the rises along
// its legs from the right angle. Swapping them changes no rounding, so the Hessian is symmetric.
class AreaElement {
 public:
  AreaElement(double a, double b, double inverse_h2) : a_(a), b_(b) {
    const double cosine = 1 / std::sqrt(1 + (a * a + b * b) * inverse_h2);
    weight_ = cosine / 2;
    bend_ = cosine * cosine * inverse_h2;
  }

  [[nodiscard]] double at_corner() const { return -weight_ * (a_ + b_); }
  [[nodiscard]] double at_a() const { return weight_ * a_; }

  [[nodiscard]] double corner_corner() const { return second(2, (a_ + b_) * (a_ + b_)); }
  [[nodiscard]] double corner_a() const { return second(-1, -(a_ + b_) * a_); }
  [[nodiscard]] double corner_b() const { return second(-1, -(a_ + b_) * b_); }
  [[nodiscard]] double a_a() const { return second(1, a_ * a_); }
  [[nodiscard]] double a_b() const { return second(0, a_ * b_); }

 private:
  [[nodiscard]] double second(double flat, double rises) const {
    return weight_ * (flat - bend_ * rises);
  }

  double a_;
  double b_;
  double weight_;
  double bend_;
};

// Linear elements on squares cut from north-west to south-east.
struct MinimalSurfaceF {
  static constexpr std::array<Node, 7> stencil{
      {{0, -1}, {1, -1}, {-1, 0}, {0, 0}, {1, 0}, {-1, 1}, {0, 1}}};
  double inverse_h2;

  // The six triangles at a point: two have their right angle there, four at a neighbour.
  [[nodiscard]] auto elements(const auto& u) const {
    const auto element = [&](double corner, double a, double b) {
      return AreaElement(a - corner, b - corner, inverse_h2);
    };
    return std::array{element(u(0, 0), u(1, 0), u(0, 1)),   element(u(0, 0), u(-1, 0), u(0, -1)),
                      element(u(0, -1), u(0, 0), u(1, -1)), element(u(-1, 0), u(0, 0), u(-1, 1)),
                      element(u(1, 0), u(0, 0), u(1, -1)),  element(u(0, 1), u(0, 0), u(-1, 1))};
  }

  [[nodiscard]] double value(const auto& u) const {
    const auto [ahead, behind, south, west, east, north] = elements(u);
    return ahead.at_corner() + behind.at_corner() + south.at_a() + west.at_a() + east.at_a() +
           north.at_a();
  }

  [[nodiscard]] auto derivatives(const auto& u) const {
    const auto [ahead, behind, south, west, east, north] = elements(u);
    const double centre = ahead.corner_corner() + behind.corner_corner() + south.a_a() +
                          west.a_a() + east.a_a() + north.a_a();
    return std::array{behind.corner_b() + south.corner_a(), south.a_b() + east.a_b(),
                      behind.corner_a() + west.corner_a(),  centre,
                      ahead.corner_a() + east.corner_a(),   west.a_b() + north.a_b(),
                      ahead.corner_b() + north.corner_a()};
  }
};

template <class Model>
std::shared_ptr<const RowFunction> rows_of(const Grid& grid, Model model) {
  return std::make_shared<StencilRows<Model>>(grid, model);
}

Instance block_problem(Index side, BlockF model) {
  const Grid grid(side, 2, BlockF::stencil);
  const Grid diagonal(side, 2, BlockG::stencil);
  const auto rows = rows_of(grid, model);
  Instance instance{
      Problem(grid_function(grid, rows), grid_function(diagonal, rows_of(diagonal, BlockG{}))), {}};
  instance.starts.push_back(
      grid.sample([&](const Node& node) { return (node.y * side + node.x) % 2 == 0 ? 1 : 0.6; }));
  for (const double level : {5, 15}) {
    instance.starts.emplace_back(Vector::Constant(grid.size(), level));
  }
  instance.rows = rows;
  return instance;
}

template <class Model>
Instance nonlinear_pde(const Grid& grid, Model model, Vector lower, double upper) {
  const auto rows = rows_of(grid, model);
  Instance instance = bounded_instance(grid_function(grid, rows), std::move(lower),
                                       Vector::Constant(grid.size(), upper));
  instance.rows = rows;
  return instance;
}

}  // namespace

Instance block_symmetric(Index side) { return block_problem(side, {-1, -1}); }

Instance block_convective(Index side) { return block_problem(side, {-1.5, -0.5}); }

Instance bratu(Index side) {
  const Grid grid(side, 2, BratuF::stencil);
  const double h = grid.spacing();
  return nonlinear_pde(grid, BratuF{6 * h * h}, Vector::Zero(grid.size()), 0.6);
}

Instance minimal_surface(Index side) {
  const Grid grid(side, 2, MinimalSurfaceF::stencil);
  return nonlinear_pde(grid, MinimalSurfaceF{(side + 1.0) * (side + 1.0)}, paraboloid(grid, 0.3, 4),
                       infinity);
}

}  // namespace orthant::gallery
