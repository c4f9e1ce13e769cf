#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "io/descriptor.hpp"

// Shields from a library that knows files only by name, and ends the process on a bad one.
namespace orthant::io {

/// A file in memory that has a path.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view content = {});

  [[nodiscard]] int descriptor() const { return descriptor_.get(); }
  [[nodiscard]] std::string path() const;

 private:
  Descriptor descriptor_;
};

/// Runs `action` in a child process. If it throws, exits or crashes, returns what it said.
std::optional<std::string> failure_of_trial(const std::function<void()>& action);

}  // namespace orthant::io
