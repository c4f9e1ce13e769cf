#include <algorithm>
#include <array>
#include <cstdio>
#include <string_view>
#include <vector>

#include "papers/papers.hpp"

namespace {

struct Paper {
  std::string_view name;
  const char* title;
  void (*run)();
};

constexpr std::array<Paper, 5> papers{
    {{"vivas", "Vivas, Pérez and Arias (2023)", orthant::bench::vivas_perez_arias},
     {"sanchez", "Sánchez, Pérez and Martínez (2021)", orthant::bench::sanchez_perez_martinez},
     {"kanzow", "Kanzow and Kleinmichel (1998)", orthant::bench::kanzow_kleinmichel},
     {"tawhid", "Tawhid, Gu and Tran (2016)", orthant::bench::tawhid_gu_tran},
     {"fischer", "Fischer and Kanzow (1996)", orthant::bench::fischer_kanzow}}};

}  // namespace

int main(int count, char** arguments) {
  std::vector<Paper> chosen;
  for (int k = 1; k < count; ++k) {
    const auto* paper = std::ranges::find(papers, std::string_view(arguments[k]), &Paper::name);
    if (paper == papers.end()) {
      std::fprintf(stderr,
                   "unknown paper '%s'\nusage: bench_papers [vivas] [sanchez] [kanzow] [tawhid] "
                   "[fischer]\n",
                   arguments[k]);
      return 2;
    }
    chosen.push_back(*paper);
  }
  if (chosen.empty()) chosen.assign(papers.begin(), papers.end());
  std::puts("Each cell is ours, with the paper's figure in brackets. A dash is a failure.");
  for (const Paper& paper : chosen) {
    std::printf("\n## %s\n", paper.title);
    paper.run();
  }
}
