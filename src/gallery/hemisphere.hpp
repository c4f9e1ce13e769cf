#pragma once

#include <cmath>

// The data of `obstacle`, as functions of the distance from the origin.
namespace orthant::gallery::hemisphere {

/// The unit hemisphere, continued by its tangent from r = 0.9.
inline double obstacle(double r) {
  constexpr double rim = 0.9;
  if (r <= rim) return std::sqrt(1 - r * r);
  return (1 - rim * r) / std::sqrt(1 - rim * rim);
}

/// The membrane's height.
inline double solution(double r) {
  constexpr double contact_radius = 0.697965148223374;
  return r <= contact_radius ? obstacle(r) : -0.680259411891719 * std::log(r) + 0.471519893402112;
}

}  // namespace orthant::gallery::hemisphere
