#pragma once

#include <cmath>
#include <orthant/types.hpp>

namespace orthant::detail::multigrid {

/// Calls action(row) for about a thousand rows, spread so as not to follow any period.
template <class Action>
void for_sampled_rows(Index size, const Action& action) {
  constexpr Index samples = 1024;
  constexpr double golden = 0.6180339887498949;
  for (Index k = 0; k < std::min(size, samples); ++k) {
    action(size <= samples ? k : static_cast<Index>(std::fmod(k * golden, 1.0) * size));
  }
}

}  // namespace orthant::detail::multigrid
