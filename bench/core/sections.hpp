#pragma once

#include <orthant/types.hpp>
#include <vector>

// Each section prints one Markdown table.
namespace orthant::bench {

struct Settings {
  std::vector<Index> sides{100, 300, 1000};
  double cap = 120;  // seconds for one run of the plain method
};

/// Default options against the plain method.
void compare_with_plain(const Settings& settings);

/// The same Newton steps with and without the cached assembly and analysis.
void compare_caching(const Settings& settings);

/// Default options on one thread and on two.
void compare_threads(const Settings& settings);

/// Φ and the assembly against the memory's bandwidth, at the largest side.
void measure_kernels(const Settings& settings);

}  // namespace orthant::bench
