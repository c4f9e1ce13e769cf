#pragma once

#include <array>

#include "model/system.hpp"

namespace orthant::detail::multigrid {

/// The latest solutions of a sequence of problems, as backward differences. Where they vary
/// smoothly, as time steps do, their extrapolation is a far better start than the last of them.
class SolutionHistory {
 public:
  /// Forgets all solutions, and notes that the next follows this one.
  void restart(const Vector& solution);

  /// Whether x is the latest solution. Mistaking another point for it would only cost time.
  [[nodiscard]] bool ends_at(const Vector& x) const;

  /// Keeps the latest solution itself, which a single solve never needs.
  void continue_from(const Vector& latest);

  /// Appends the next solution; `continue_from` must have been called.
  void append(const Vector& solution);

  /// Extrapolates, by the order that would have foretold the latest solution best. False if none
  /// would have done better than the solution before it.
  bool extrapolate(const System& system, Vector& x) const;

 private:
  static constexpr int capacity = 6;
  std::array<Vector, capacity> differences_;  // of order 0, 1, ...
  std::array<double, capacity> sizes_{};
  int count_ = 0;
  double fingerprint_ = NAN;
};

}  // namespace orthant::detail::multigrid
