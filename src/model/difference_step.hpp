#pragma once

#include <algorithm>
#include <cmath>

#include "model/mapping.hpp"

namespace orthant::detail {

/// Where to move unknown j for a difference: by `step` times its size, in the direction of that
/// sign if the box has room there, else the other way, else to the farther bound. A fixed unknown
/// stays where it is.
inline double displaced(const JacobianSite& site, Index j, double step) {
  const double x = site.x[j];
  const double shift = step * std::max(1.0, std::abs(x));
  if (site.lower == nullptr) return x + shift;
  const double lower = (*site.lower)[j];
  const double upper = (*site.upper)[j];
  if (x < lower) return x + std::abs(shift);
  if (x > upper) return x - std::abs(shift);
  for (const double moved : {x + shift, x - shift}) {
    if (lower <= moved && moved <= upper) return moved;
  }
  return upper - x >= x - lower ? upper : lower;
}

}  // namespace orthant::detail
