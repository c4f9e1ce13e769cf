#pragma once

#include <array>
#include <span>

#include "gallery/gallery.hpp"
#include "support/parallel.hpp"

namespace orthant::gallery {

/// A grid point counted from 0, or the step from one point to another.
struct Node {
  Index x = 0;
  Index y = 0;
  Index z = 0;

  Node operator+(const Node& step) const { return {x + step.x, y + step.y, z + step.z}; }
};

/// Steps to a row's neighbours, in the order of their columns.
using Stencil = std::span<const Node>;

inline constexpr std::array<Node, 5> five_points{{{0, -1}, {-1, 0}, {0, 0}, {1, 0}, {0, 1}}};

/// The interior points of a square or a cube, numbered with x fastest.
class Grid {
 public:
  /// Throws InputError if a matrix with this stencil would be too large.
  Grid(Index side, int dimensions, Stencil stencil);

  [[nodiscard]] Index side() const { return side_; }
  [[nodiscard]] Index size() const { return side_ * side_ * layers_; }
  [[nodiscard]] Stencil stencil() const { return stencil_; }

  /// The spacing if the domain has this width.
  [[nodiscard]] double spacing(double width = 1) const { return width / (side_ + 1.0); }

  /// The position of a grid line in (0, 1).
  [[nodiscard]] double fraction(Index line) const { return (line + 1.0) / (side_ + 1.0); }

  [[nodiscard]] bool contains(const Node& node) const {
    return node.x >= 0 && node.x < side_ && node.y >= 0 && node.y < side_ && node.z >= 0 &&
           node.z < layers_;
  }

  /// Calls body(row, node) for every point, in parallel.
  template <class Body>
  void for_each(const Body& body) const {
    detail::parallel_blocks(size(), [&](Index begin, Index end) {
      Node node{begin % side_, begin / side_ % side_, begin / side_ / side_};
      for (Index row = begin; row < end; ++row) {
        body(row, node);
        if (++node.x == side_) node = {0, node.y + 1, node.z};
        if (node.y == side_) node = {0, 0, node.z + 1};
      }
    });
  }

  /// The vector of value(node).
  template <class Value>
  [[nodiscard]] Vector sample(const Value& value) const {
    Vector samples(size());
    for_each([&](Index row, const Node& node) { samples[row] = value(node); });
    return samples;
  }

  /// The number of entries in `pattern()`.
  [[nodiscard]] Index entries() const;

  /// The stencil's entries that stay inside the grid, with zeros as values.
  [[nodiscard]] Matrix pattern() const;

  /// The matrix whose rows hold coefficients(node), an array in the order of the stencil.
  template <class Coefficients>
  [[nodiscard]] Matrix matrix(const Coefficients& coefficients) const {
    Matrix result = pattern();
    for_each([&](Index row, const Node& node) {
      double* out = result.valuePtr() + result.outerIndexPtr()[row];
      const auto values = coefficients(node);
      for (std::size_t k = 0; k < values.size(); ++k) {
        if (contains(node + stencil_[k])) *out++ = values[k];
      }
    });
    return result;
  }

 private:
  Index side_;
  Index layers_;
  Stencil stencil_;
};

/// The problem between these bounds, started from 0 moved into them.
Instance bounded_instance(Function F, Vector lower, Vector upper);

/// The same without an upper bound.
Instance bounded_instance(Function F, Vector lower);

/// height − curvature · (the squared distance from the centre of the unit square).
Vector paraboloid(const Grid& grid, double height, double curvature);

}  // namespace orthant::gallery
