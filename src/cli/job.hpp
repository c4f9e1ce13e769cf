#pragma once

#include <functional>
#include <orthant/options.hpp>
#include <orthant/result.hpp>
#include <string>
#include <vector>

namespace orthant::cli {

/// A problem from any source, ready to solve.
struct Job {
  /// The result is in the user's terms: its x and worst rows refer to what the user handed over.
  std::function<Result(const Options&)> solve;
  /// A model's names; empty for matrices.
  std::vector<std::string> variable_names;
};

}  // namespace orthant::cli
