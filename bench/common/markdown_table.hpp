#pragma once

#include <array>
#include <cstdio>
#include <string>
#include <vector>

namespace orthant::bench {

using Cells = std::vector<std::string>;

/// Formats one number as printf does.
inline std::string figure(const char* format, double number) {
  std::array<char, 64> buffer{};
  std::snprintf(buffer.data(), buffer.size(), format, number);
  return buffer.data();
}

inline void print_row(const Cells& cells) {
  for (const std::string& cell : cells) std::printf("| %s ", cell.c_str());
  std::puts("|");
  std::fflush(stdout);
}

/// Begins a Markdown table under a heading and a note on how to read it.
inline void begin_table(const std::string& title, const std::string& note, const Cells& columns) {
  std::printf("\n### %s\n\n%s\n\n", title.c_str(), note.c_str());
  print_row(columns);
  print_row(Cells(columns.size(), "---"));
}

}  // namespace orthant::bench
