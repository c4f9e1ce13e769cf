#pragma once

#include <cmath>
#include <limits>

namespace orthant::detail {

/// |median(g − upper, f, g − lower)|, or infinity if g or f is not finite. The median keeps f
/// where g − clamp(g − f) would lose it to rounding.
inline double row_residual(double g, double f, double lower, double upper) {
  const double floor = g - upper;
  const double ceiling = g - lower;
  const double raised = f > floor ? f : floor;
  const double median = raised < ceiling ? raised : ceiling;
  return g * 0 + f * 0 == 0 ? std::abs(median) : std::numeric_limits<double>::infinity();
}

/// std::clamp by value, which vectorizes.
inline double clamp_value(double x, double lower, double upper) {
  const double raised = x < lower ? lower : x;
  return raised > upper ? upper : raised;
}

}  // namespace orthant::detail
