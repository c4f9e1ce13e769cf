#include <array>
#include <orthant/result.hpp>

namespace orthant {

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 12> names{
      "solved",     "iteration_limit", "time_limit",     "interrupted",
      "stationary", "stalled",         "diverging",      "infeasible",
      "not_finite", "singular",        "rounding_limit", "out_of_memory"};
  return names.at(static_cast<std::size_t>(status));
}

}  // namespace orthant
