#pragma once

#include <optional>
#include <orthant/problem.hpp>
#include <string_view>
#include <vector>

// Named test problems, for the command, the tests and the benchmarks.
namespace orthant::gallery {

struct Instance {
  Problem problem;
  /// The published starts; the first is the default.
  std::vector<Vector> starts;
};

struct Entry {
  std::string_view name;
  std::string_view summary;
  /// The grid side, or n for the matrix families; 0 for a problem of fixed size.
  Index default_size;
  Instance (*build)(Index size);
};

const std::vector<Entry>& entries();

/// Throws InputError for an unknown name, or a size that the problem cannot have.
Instance make(std::string_view name, std::optional<Index> size = std::nullopt);

}  // namespace orthant::gallery
