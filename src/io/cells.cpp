#include "io/cells.hpp"

#include <algorithm>

#include "io/words.hpp"

namespace orthant::io {
namespace {

std::string_view unquoted(std::string_view cell) {
  cell = trimmed(cell);
  const bool quoted = cell.size() >= 2 && cell.front() == '"' && cell.back() == '"';
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

// NumPy and MATLAB print arrays in brackets.
std::string_view without_brackets(std::string_view line) {
  while (line.starts_with('[')) line = trimmed(line.substr(1));
  if (line.ends_with("],") || line.ends_with("];")) line.remove_suffix(1);
  while (line.ends_with(']')) line = trimmed(line.substr(0, line.size() - 1));
  return line;
}

constexpr std::string_view cell_punctuation = " \t,;\"";

// A mistyped first number, such as "1.O", must be an error and not a title.
bool is_title(std::string_view line) {
  line.remove_prefix(line.find_first_not_of(cell_punctuation));
  std::string_view first = line.substr(0, line.find_first_of(cell_punctuation));
  first = take_word(first);
  if (parse_number(first) || line.starts_with('#')) return false;
  const std::size_t digit = first.find_first_not_of("+-.");
  if (digit == std::string_view::npos || !is_digit(first[digit])) return true;
  const auto is_letter = [](char c, bool) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; };
  return std::search_n(line.begin(), line.end(), 4, true, is_letter) != line.end();
}

}  // namespace

TableLines::TableLines(const TextFile& file) {
  for (std::string_view rest = file.text(); !rest.empty();) {
    std::string_view line = trimmed(take_line(rest));
    if (line.find('\0') != std::string_view::npos) {
      file.fail(line.data(), "this is binary data, not Matrix Market, text or CSV");
    }
    if (line.starts_with("# type: sparse") || line.starts_with("# type: diagonal")) {
      file.fail(line.data(), "Octave's compact formats are not supported; save full(M) instead");
    }
    if (holds_no_data(line)) continue;
    line = without_brackets(trimmed(line.substr(0, line.find(" #"))));
    if (line.find_first_not_of(cell_punctuation) == std::string_view::npos) continue;
    if (!rows.empty() || !is_title(line)) {
      rows.push_back(line);
    } else if (const auto hint = unquoted(line); hint.size() == 5 && hint.starts_with("sep=")) {
      declared_separator = hint.back();
    } else {
      header = line;
    }
  }
}

char TableLines::separator() const {
  if (declared_separator != 0) return declared_separator;
  const auto any_row_has = [this](char c) {
    return std::any_of(rows.begin(), rows.end(),
                       [c](auto row) { return row.find(c) != std::string_view::npos; });
  };
  if (any_row_has(';')) return ';';
  if (any_row_has('|')) return '|';
  if (!any_row_has(',')) return blanks;
  // In "1,5 2,5" the commas belong to the numbers.
  std::vector<std::string_view> cells;
  for (const auto row : rows) {
    cells.clear();
    split_cells(row, ',', cells);
    for (std::string_view cell : cells) {
      take_word(cell);
      if (!cell.empty()) return blanks;
    }
  }
  return ',';
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  if (separator == blanks) {
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      cells.push_back(unquoted(word));
    }
    return;
  }
  const std::size_t before = cells.size();
  bool in_quotes = false;
  for (std::size_t start = 0, k = 0; k <= line.size(); ++k) {
    if (k == line.size() || (line[k] == separator && !in_quotes)) {
      cells.push_back(unquoted(line.substr(start, k - start)));
      start = k + 1;
    } else if (line[k] == '"') {
      in_quotes = !in_quotes;
    }
  }
  while (cells.size() > before && cells.back().empty()) cells.pop_back();
}

}  // namespace orthant::io
