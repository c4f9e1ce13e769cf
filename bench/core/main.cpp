#include <algorithm>
#include <array>
#include <cstdio>
#include <sstream>
#include <string>

#include "core/sections.hpp"

namespace orthant::bench {
namespace {

struct Section {
  std::string_view name;
  void (*run)(const Settings&);
};

constexpr std::array<Section, 4> sections{{{"plain", compare_with_plain},
                                           {"caching", compare_caching},
                                           {"threads", compare_threads},
                                           {"kernels", measure_kernels}}};

double positive_number(const std::string& word) {
  std::istringstream stream(word);
  double number = 0;
  if (!(stream >> number) || !stream.eof() || number <= 0) {
    throw InputError("'" + word + "' is not a number above 0");
  }
  return number;
}

std::vector<Index> list_of_sides(const std::string& words) {
  std::istringstream stream(words + ",");
  std::vector<Index> sides;
  for (std::string word; std::getline(stream, word, ',');) {
    sides.push_back(static_cast<Index>(std::min(positive_number(word), 1e9)));
  }
  return sides;
}

void run(const std::vector<std::string>& words) {
  Settings settings;
  std::vector<Section> chosen;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const auto* section = std::ranges::find(sections, words[k], &Section::name);
    if (section != sections.end()) {
      chosen.push_back(*section);
    } else if (words[k] == "--cap" && k + 1 < words.size()) {
      settings.cap = positive_number(words[++k]);
    } else if (words[k] == "--sizes" && k + 1 < words.size()) {
      settings.sides = list_of_sides(words[++k]);
    } else {
      throw InputError("cannot use the argument '" + words[k] + "'");
    }
  }
  if (chosen.empty()) chosen.assign(sections.begin(), sections.end());
  for (const Section& section : chosen) section.run(settings);
}

}  // namespace
}  // namespace orthant::bench

int main(int count, char** arguments) {
  try {
    orthant::bench::run({arguments + 1, arguments + count});
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr,
                 "%s\nusage: bench_core [plain] [caching] [threads] [kernels] [--cap SECONDS] "
                 "[--sizes 100,300,1000]\n",
                 error.what());
    return 2;
  }
}
