#include "cli/row_labels.hpp"

#include <charconv>

#include "io/words.hpp"

namespace orthant::cli {
namespace {

/// The length of the first of `leads` that opens `rest` and is followed by a digit, or 0.
std::size_t lead_length(std::string_view rest, std::initializer_list<std::string_view> leads) {
  for (const auto lead : leads) {
    if (rest.starts_with(lead) && rest.size() > lead.size() && io::is_digit(rest[lead.size()])) {
      return lead.size();
    }
  }
  return 0;
}

}  // namespace

std::string relabel_rows(std::string_view message, const std::function<std::string(Index)>& label) {
  std::string out;
  const auto copy = [&](std::size_t length) {
    out += message.substr(0, length);
    message.remove_prefix(length);
  };
  while (!message.empty()) {
    const bool in_word = !out.empty() && out.back() >= 'a' && out.back() <= 'z';
    const std::size_t several = lead_length(message, {"rows ", "Rows ", "rows: ", "rows are "});
    std::size_t lead = in_word ? 0 : several + lead_length(message, {"row ", "Row ", "row is "});
    if (lead == 0) copy(1);
    while (lead > 0) {
      copy(lead);
      Index row = 0;
      const auto [end, error] = std::from_chars(message.begin(), message.end(), row);
      message.remove_prefix(end - message.begin());
      out += label(row);
      if (several == 0) break;
      if (message.starts_with(" (")) copy(std::min(message.find(')'), message.size() - 1) + 1);
      lead = lead_length(message, {", ", " and ", ", and "});
    }
  }
  return out;
}

}  // namespace orthant::cli
