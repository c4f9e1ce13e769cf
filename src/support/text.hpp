#pragma once

#include <sstream>
#include <string>

namespace orthant::detail {

/// Joins the parts of a message, whatever the program's locale.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

}  // namespace orthant::detail
