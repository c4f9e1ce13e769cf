#pragma once

#include <algorithm>

#include "gallery/grid.hpp"

namespace orthant::gallery {

/// The unknowns around one point of a square grid, with zeros beyond its edge. Away from the edge
/// nothing is tested, so that loops over such points vectorize.
template <bool AtEdge>
struct Patch {
  const double* centre;
  Index x;
  Index y;
  Index side;

  [[nodiscard]] Index row() const { return y * side + x; }

  [[nodiscard]] bool has(Index dx, Index dy) const {
    return !AtEdge || (x + dx >= 0 && x + dx < side && y + dy >= 0 && y + dy < side);
  }

  double operator()(Index dx, Index dy) const { return has(dx, dy) ? centre[dy * side + dx] : 0; }
};

/// A function on a square grid. The model has a `stencil` that reaches one point in each
/// direction at most, `value(patch)`, and `derivatives(patch)` in the order of the stencil.
template <class Model>
class StencilRows final : public RowFunction {
 public:
  StencilRows(const Grid& grid, Model model) : grid_(grid), model_(model) {}

  [[nodiscard]] Matrix pattern() const override { return grid_.pattern(); }

  void values(Index begin, Index end, const double* x, double* out) const override {
    walk(begin, end, x, out, [model = model_](const auto& u, double* next) {
      *next = model.value(u);
      return next + 1;
    });
  }

  void derivatives(Index begin, Index end, const double* x, double* out) const override {
    walk(begin, end, x, out, [model = model_](const auto& u, double* next) {
      const auto row = model.derivatives(u);
      for (std::size_t k = 0; k < row.size(); ++k) {
        if (u.has(Model::stencil[k].x, Model::stencil[k].y)) *next++ = row[k];
      }
      return next;
    });
  }

 private:
  // Calls out = write(patch, out) for each row in turn.
  template <class Write>
  void walk(Index begin, Index end, const double* x, double* out, Write write) const {
    detail::vectorized([=, side = grid_.side()](Index first, Index last) {
      double* next = out;
      for (Index y = first / side; y * side < last; ++y) {
        const Index shift = y * side - first;
        const Index stop = std::min(side, last - y * side);
        const bool edge_line = y == 0 || y == side - 1;
        const Index inner_begin = edge_line ? stop : 1;
        const Index inner_end = std::min(stop, side - 1);
        Index i = std::max<Index>(-shift, 0);
        for (; i < inner_begin; ++i) next = write(Patch<true>{x + (shift + i), i, y, side}, next);
        for (; i < inner_end; ++i) next = write(Patch<false>{x + (shift + i), i, y, side}, next);
        for (; i < stop; ++i) next = write(Patch<true>{x + (shift + i), i, y, side}, next);
      }
    })(begin, end);
  }

  Grid grid_;
  Model model_;
};

/// Evaluates the rows in parallel, and overwrites the Jacobian in place after the first call.
Function grid_function(const Grid& grid, const std::shared_ptr<const RowFunction>& rows);

}  // namespace orthant::gallery
