#include <algorithm>
#include <cstdio>

#include "lcp/contest.hpp"
#include "support/text.hpp"

namespace orthant::bench {
namespace {

void print_heading(const char* title, const std::vector<Contestant>& contestants) {
  std::printf("\n| %-24s |", title);
  for (const Contestant& contestant : contestants) std::printf(" %14s |", contestant.name.c_str());
  std::printf("\n|%s|", std::string(26, '-').c_str());
  for (std::size_t j = 0; j < contestants.size(); ++j)
    std::printf("%s:|", std::string(15, '-').c_str());
  std::printf("\n");
}

// One row: for each contestant, the number of cases that count.
void print_counts(const std::string& title, const Timings& seconds,
                  const std::function<bool(std::size_t, double)>& counts) {
  std::printf("| %-24s |", title.c_str());
  for (std::size_t j = 0; j < seconds.front().size(); ++j) {
    int count = 0;
    for (std::size_t i = 0; i < seconds.size(); ++i) {
      count += seconds[i][j] < infinity && counts(i, seconds[i][j]) ? 1 : 0;
    }
    std::printf(" %14d |", count);
  }
  std::printf("\n");
}

}  // namespace

void print_profile(const std::vector<Case>& cases, const std::vector<Contestant>& contestants,
                   const Timings& seconds) {
  print_heading("solved", contestants);
  for (auto first = cases.begin(); first != cases.end();) {
    const std::string& group = first->group;
    const auto last =
        std::find_if(first, cases.end(), [&](const Case& c) { return c.group != group; });
    print_counts(detail::text(group, " (", last - first, ")"), seconds,
                 [&](std::size_t i, double) { return cases[i].group == group; });
    first = last;
  }
  print_heading("time against the best", contestants);
  for (const double ratio : {1.0, 2.0, 4.0, 10.0, 100.0, infinity}) {
    const std::string title = ratio < infinity ? detail::text("within ", ratio, " times")
                                               : detail::text("any (", cases.size(), ")");
    print_counts(title, seconds, [&](std::size_t i, double time) {
      return time <= ratio * *std::min_element(seconds[i].begin(), seconds[i].end());
    });
  }
}

}  // namespace orthant::bench
