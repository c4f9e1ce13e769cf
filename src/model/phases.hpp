#pragma once

#include <array>
#include <orthant/result.hpp>
#include <string_view>

namespace orthant::detail {

struct NamedPhase {
  std::string_view name;
  Profile::Phase Profile::*member;
};

/// The phases of a profile, under the names that every front end reports.
inline constexpr std::array<NamedPhase, 9> profile_phases{{{"functions", &Profile::functions},
                                                           {"jacobians", &Profile::jacobians},
                                                           {"assembly", &Profile::assembly},
                                                           {"symbolic", &Profile::symbolic},
                                                           {"numeric", &Profile::numeric},
                                                           {"hierarchy", &Profile::hierarchy},
                                                           {"smoothing", &Profile::smoothing},
                                                           {"solves", &Profile::solves},
                                                           {"line_search", &Profile::line_search}}};

}  // namespace orthant::detail
