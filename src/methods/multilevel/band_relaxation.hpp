#pragma once

#include "methods/multilevel/level_problem.hpp"

namespace orthant::detail::multigrid {

/// Projected relaxation on a band around the rows of largest residual, which mostly follows the
/// free boundary. Many sweeps there cost less than one over the level, and move the boundary by
/// several cells where a Newton step moves it by one.
class BandRelaxation {
 public:
  void allocate(const Level& finest);

  /// The problem's residual must be current, and is again afterwards. Violations up to
  /// `small_enough` are left alone.
  void relax(const Level& level, const LevelProblem& problem, bool symmetric, float small_enough);

 private:
  void seed(const Level& level, const LevelProblem& problem, float threshold);
  void grow(const Level& level);
  void sort_into_ranges(const Level& level);

  enum class Mark : std::uint8_t { outside, inside, rim };

  Buffer<Mark> marks_;
  Buffer<int> queue_;
  // The band's rows in each range of the schedule start at that range's own first position.
  Buffer<int> rows_;
  std::vector<int> counts_;
};

}  // namespace orthant::detail::multigrid
