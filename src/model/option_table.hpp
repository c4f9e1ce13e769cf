#pragma once

#include <functional>
#include <orthant/options.hpp>
#include <string>
#include <vector>

namespace orthant::detail {

/// One option, as every front end sees it.
struct OptionEntry {
  enum class Kind { flag, integer, real, choice };

  std::string name;  // with underscores
  std::string help;
  Kind kind;
  std::string range;  // the accepted values, in words
  std::function<std::string(const Options&)> get;
  /// False, with the options unchanged, if the value is not accepted.
  std::function<bool(Options&, std::string_view)> set;
  std::function<bool(const Options&)> in_range;
};

const std::vector<OptionEntry>& option_table();

/// Throws InputError for the first option that is out of range.
void validate(const Options& options);

}  // namespace orthant::detail
