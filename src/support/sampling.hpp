#pragma once

#include <cmath>
#include <numbers>
#include <orthant/types.hpp>

namespace orthant::detail {

/// The row of one sample. Steps of the golden ratio fall in with no period of a grid.
inline Index sampled_row(Index sample, Index size) {
  return static_cast<Index>(std::fmod((sample + 1) * std::numbers::phi, 1.0) * size);
}

/// Calls action(row) for about a thousand rows.
template <class Action>
void for_sampled_rows(Index size, const Action& action) {
  constexpr Index samples = 1024;
  for (Index k = 0; k < std::min(size, samples); ++k) {
    action(size <= samples ? k : sampled_row(k, size));
  }
}

}  // namespace orthant::detail
