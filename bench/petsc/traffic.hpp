#pragma once

namespace orthant::bench {

/// What this rank has sent through MPI, whichever library asked for it.
struct Traffic {
  double reductions = 0;
  double messages = 0;
};

Traffic traffic_so_far();

}  // namespace orthant::bench
