#include <fstream>
#include <map>
#include <sstream>

#include "model/option_table.hpp"
#include "support/checks.hpp"

namespace orthant::test {

TEST_CASE("the page of options lists exactly the table's names and defaults") {
  std::ifstream page(ORTHANT_DOCS "/options.md");
  REQUIRE(page.is_open());
  std::map<std::string, std::string> lines;
  for (std::string line; std::getline(page, line);) {
    if (!line.starts_with("| `")) continue;
    const std::string name = line.substr(3, line.find('`', 3) - 3);
    CHECK_MESSAGE(lines.emplace(name, line).second, name, " is listed twice");
  }
  CHECK(lines.size() == detail::option_table().size());

  for (const detail::OptionEntry& entry : detail::option_table()) {
    INFO(entry.name);
    const std::string& line = lines[entry.name];
    std::istringstream words(line);
    std::string listed_default;
    for (int part = 0; part < 4; ++part) std::getline(words, listed_default, '`');
    Options options;
    REQUIRE(entry.set(options, listed_default));
    CHECK(entry.get(options) == entry.get({}));
    if (entry.kind != detail::OptionEntry::Kind::choice) continue;
    std::istringstream choices(entry.range.substr(std::string_view("one of").size()));
    for (std::string choice; std::getline(choices >> std::ws, choice, ',');) {
      CHECK_MESSAGE(contains(line, '`' + choice + '`'), choice);
    }
  }
}

}  // namespace orthant::test
