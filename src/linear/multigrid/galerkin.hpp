#pragma once

#include "linear/multigrid/accumulator.hpp"
#include "linear/multigrid/level.hpp"

namespace orthant::detail::multigrid {

/// Drafts the next level's operator: the Galerkin product, or a bipartite level's exact Schur
/// complement. False if it fills in beyond the draft's pool, as on a graph without geometry.
bool draft_coarse(const Level& level, const Accumulators& fine_sums,
                  const Accumulators& coarse_sums, Draft& draft);

}  // namespace orthant::detail::multigrid
