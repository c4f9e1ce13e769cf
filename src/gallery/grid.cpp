#include "gallery/grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "gallery/problems.hpp"

namespace orthant::gallery {

Grid::Grid(Index side, int dimensions, Stencil stencil)
    : side_(side), layers_(dimensions == 3 ? side : 1), stencil_(stencil) {
  require_buildable(side, std::pow(static_cast<double>(side), dimensions) * stencil.size());
}

Index Grid::entries() const {
  const auto overlap = [](Index length, Index step) {
    return std::max<Index>(length - std::abs(step), 0);
  };
  Index count = 0;
  for (const Node& step : stencil_) {
    count += overlap(side_, step.x) * overlap(side_, step.y) * overlap(layers_, step.z);
  }
  return count;
}

Matrix Grid::pattern() const {
  Matrix result(size(), size());
  result.resizeNonZeros(entries());
  int* starts = result.outerIndexPtr();
  for_each([&](Index row, const Node& node) {
    starts[row + 1] = static_cast<int>(std::count_if(
        stencil_.begin(), stencil_.end(), [&](const Node& step) { return contains(node + step); }));
  });
  std::partial_sum(starts, starts + size() + 1, starts);
  for_each([&](Index row, const Node& node) {
    int position = starts[row];
    for (const Node& step : stencil_) {
      if (!contains(node + step)) continue;
      const Index column = row + step.x + side_ * (step.y + side_ * step.z);
      result.innerIndexPtr()[position] = static_cast<int>(column);
      result.valuePtr()[position++] = 0;
    }
  });
  return result;
}

Instance bounded_instance(Function F, Vector lower, Vector upper) {
  Instance instance{Problem(std::move(F)), {}};
  Problem& problem = instance.problem;
  problem.set_bounds(std::move(lower), std::move(upper));
  instance.starts.emplace_back(problem.lower().cwiseMax(0).cwiseMin(problem.upper()));
  return instance;
}

Instance bounded_instance(Function F, Vector lower) {
  Vector upper = Vector::Constant(lower.size(), infinity);
  return bounded_instance(std::move(F), std::move(lower), std::move(upper));
}

Vector paraboloid(const Grid& grid, double height, double curvature) {
  return grid.sample([&](const Node& node) {
    const double x = grid.fraction(node.x) - 0.5;
    const double y = grid.fraction(node.y) - 0.5;
    return height - curvature * (x * x + y * y);
  });
}

}  // namespace orthant::gallery
