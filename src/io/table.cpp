#include "io/table.hpp"

#include <algorithm>

#include "io/cells.hpp"
#include "io/words.hpp"

namespace orthant::io {
namespace {

using Cells = std::vector<std::string_view>;

Cells cells_of(std::string_view line, char separator) {
  Cells cells;
  split_cells(line, separator, cells);
  return cells;
}

/// Whether every `stride`-th cell counts up from 0 or from 1.
bool counts_up(const Cells& cells, std::size_t stride) {
  const auto first = cells.empty() ? std::nullopt : parse_number(cells.front());
  if (!first || (*first != 0 && *first != 1)) return false;
  double expected = *first;
  for (std::size_t k = 0; k < cells.size(); k += stride) {
    if (parse_number(cells[k]) != expected++) return false;
  }
  return true;
}

/// "1,234.5", "1.234,5" or "1 234,5" without the marks of its thousands, which leave no doubt.
std::optional<std::string> without_thousands(std::string_view cell) {
  std::string plain(take_word(cell));
  char separator = ' ';
  for (auto word = take_word(cell); !word.empty(); word = take_word(cell)) {
    plain.append(" ").append(word);
  }
  const std::size_t mark = plain.find_last_of(".,");
  if (plain.find(' ') == std::string::npos) {
    if (mark == std::string::npos) return std::nullopt;
    separator = plain[mark] == '.' ? ',' : '.';
  }
  if (!has_thousands(plain.substr(0, mark), separator) ||
      plain.find(separator, mark) != std::string::npos) {
    return std::nullopt;
  }
  std::erase(plain, separator);
  return plain;
}

class TableParser {
 public:
  TableParser(const TextFile& file, Values values, std::optional<Index> length)
      : file_(file), lines_(file), length_(length), entries_(file, values) {}

  Entries parse() && {
    if (lines_.rows.empty()) {
      if (length_ == 0) return std::move(entries_);
      if (lines_.header.empty()) file_.fail(file_.text().data(), "the file holds no numbers");
      file_.fail(lines_.header.data(), "expected numbers, but found ", shown(lines_.header));
    }
    separator_ = lines_.separator();
    if (separator_ == ',' && is_column_with_decimal_commas()) separator_ = blanks;
    take_numeric_header();
    split_rows();
    drop_row_numbers();
    read_numbers();
    describe_shape();
    entries_.position = [cells = std::move(cells_)](Index k) { return cells[k].data(); };
    return std::move(entries_);
  }

 private:
  [[nodiscard]] Index row_count() const { return static_cast<Index>(lines_.rows.size()); }

  // A spreadsheet writes a single column without any separator, so "1,5" may be a number.
  [[nodiscard]] bool is_column_with_decimal_commas() const {
    if (lines_.declared_separator != 0 || row_count() != length_.value_or(1) ||
        cells_of(lines_.header, ',').size() > 1) {
      return false;
    }
    Cells cells;
    bool must_be_decimal = false;
    for (const auto row : lines_.rows) {
      if (!parse_number(row) && !parse_comma_number(row)) return false;
      const std::size_t before = cells.size();
      split_cells(row, ',', cells);
      must_be_decimal |= cells.size() == before + 1 || row.starts_with("-0,") ||
                         (cells.back().size() > 1 && cells.back().starts_with('0'));
    }
    if (!must_be_decimal && (row_count() == 2 || (row_count() > 2 && counts_up(cells, 2)))) {
      file_.fail(lines_.rows.front().data(), shown(lines_.rows.front()),
                 " could be two columns or have a decimal comma; write one column with decimal ",
                 "points, or put the line 'sep=;' first");
    }
    return true;
  }

  // pandas heads unnamed columns with ",0,1,2".
  void take_numeric_header() {
    if (row_count() < 2) return;
    const Cells first = cells_of(lines_.rows[0], separator_);
    const Cells second = cells_of(lines_.rows[1], separator_);
    if (first.size() > 1 && first.front().empty() && !second.empty() && !second.front().empty() &&
        counts_up({first.begin() + 1, first.end()}, 1)) {
      lines_.header = lines_.rows.front();
      lines_.rows.erase(lines_.rows.begin());
    }
  }

  void split_rows() {
    for (const auto row : lines_.rows) {
      const std::size_t before = cells_.size();
      split_cells(row, separator_, cells_);
      if (row.data() == lines_.rows.front().data()) width_ = cells_.size();
      if (cells_.size() - before != width_) {
        file_.fail(row.data(), "this row, ", shown(row), ", has ", cells_.size() - before,
                   " values, but line ", file_.line_of(lines_.rows.front().data()), " has ",
                   width_);
      }
    }
    std::size_t margin = width_;
    for (std::size_t k = 0; k < cells_.size(); ++k) {
      if (!cells_[k].empty()) margin = std::min(margin, k % width_);
    }
    drop_columns(margin);
  }

  // pandas and R number the rows. Only a header shows that such a column is no part of the data.
  void drop_row_numbers() {
    if (static_cast<Index>(width_) == (length_ ? 2 : row_count() + 1) &&
        row_count() == length_.value_or(row_count()) &&
        cells_of(lines_.header, separator_).size() == width_ && counts_up(cells_, width_)) {
      drop_columns(1);
    }
  }

  void drop_columns(std::size_t count) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < cells_.size(); ++k) {
      if (k % width_ >= count) cells_[kept++] = cells_[k];
    }
    cells_.resize(kept);
    width_ -= count;
  }

  void read_numbers() {
    auto& piece = entries_.pieces.emplace_back();
    piece.reserve(cells_.size());
    for (std::size_t k = 0; k < cells_.size(); ++k) {
      if (cells_[k].empty()) file_.fail(cells_[k].data(), "a cell is empty");
      const double value = read_number(cells_[k]);
      entries_.check(value, cells_[k]);
      piece.push_back({static_cast<int>(k / width_), static_cast<int>(k % width_), value});
    }
    if (doubtful_comma_.empty() && decimal_comma_.empty()) return;
    if (decimal_comma_.empty()) {
      file_.fail(doubtful_comma_.data(), "the comma in ", shown(doubtful_comma_),
                 " could mark decimals or thousands; write numbers with a decimal point only");
    }
    if (!decimal_point_.empty()) {
      file_.fail(decimal_comma_.data(), shown(decimal_comma_), " has a decimal comma, but ",
                 shown(decimal_point_), " in line ", file_.line_of(decimal_point_.data()),
                 " has a point; use one of them throughout");
    }
  }

  double read_number(std::string_view cell) {
    const auto note = [cell](std::string_view& example) {
      if (example.empty()) example = cell;
    };
    if (const auto value = parse_number(cell)) {
      if (cell.find('.') != std::string_view::npos) note(decimal_point_);
      return *value;
    }
    if (const auto value = parse_comma_number(cell)) {
      note(has_thousands(cell, ',') ? doubtful_comma_ : decimal_comma_);
      return *value;
    }
    const std::string plain = without_thousands(cell).value_or("");
    const bool has_comma = plain.find(',') != std::string::npos;
    const auto value = has_comma ? parse_comma_number(plain) : parse_number(plain);
    if (!value) file_.fail(cell.data(), shown(cell), " is not a number");
    if (has_comma) note(decimal_comma_);
    if (plain.find('.') != std::string::npos) note(decimal_point_);
    return *value;
  }

  void describe_shape() {
    entries_.rows = row_count();
    entries_.columns = static_cast<Index>(width_);
    entries_.shape_position = lines_.rows.front().data();
    const Cells first = cells_of(lines_.rows.front(), separator_);
    if (!lines_.header.empty()) {
      entries_.shape_hint = detail::text("; line ", file_.line_of(lines_.header.data()), ", ",
                                         shown(lines_.header), ", was taken as a title");
    } else if (counts_up(first, 1) && first.front() == "0") {
      entries_.shape_hint = "; if this line only numbers the columns, remove it";
    } else if (!length_ && width_ == 3) {
      entries_.shape_hint = "; a list of entries needs a Matrix Market banner";
    }
  }

  const TextFile& file_;
  TableLines lines_;
  std::optional<Index> length_;
  Entries entries_;
  char separator_ = blanks;
  Cells cells_;
  std::size_t width_ = 0;
  // The first cell of each kind.
  std::string_view decimal_point_;
  std::string_view decimal_comma_;
  std::string_view doubtful_comma_;
};

}  // namespace

Entries parse_table(const TextFile& file, Values values, std::optional<Index> length) {
  return TableParser(file, values, length).parse();
}

}  // namespace orthant::io
