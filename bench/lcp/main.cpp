#include <cstdio>
#include <orthant/solver.hpp>

#include "common/measure.hpp"
#include "lcp/contest.hpp"

namespace orthant::bench {
namespace {

constexpr const char* usage =
    "usage: bench_lcp [seeds N] [peers no] [only PART_OF_NAME] [OPTION VALUE]...\n"
    "Exits with 1 if a peer solves a problem that Orthant does not, or Orthant claims wrongly.\n";

struct Settings {
  Options options;
  int seeds = 5;
  bool with_peers = true;
  std::string only;
};

Settings settings_from(std::span<char*> words) {
  if (words.size() % 2 != 0) throw InputError("an option lacks its value");
  Settings settings;
  settings.options.threads = 1;
  settings.options.tolerance = lcp_tolerance;
  for (std::size_t i = 0; i < words.size(); i += 2) {
    const std::string_view name = words[i];
    if (name == "seeds") {
      settings.seeds = std::stoi(words[i + 1]);
    } else if (name == "peers") {
      settings.with_peers = std::string_view(words[i + 1]) != "no";
    } else if (name == "only") {
      settings.only = words[i + 1];
    } else {
      settings.options.set(name, words[i + 1]);
    }
  }
  return settings;
}

Contestant orthant_contestant(const Options& options) {
  return {"Orthant", [options](const Problem& problem) {
            const Stopwatch watch;
            const Result result = solve(problem, options);
            return Attempt{result.x, watch.seconds(), result.solved()};
          }};
}

// Returns the number of cases that speak against Orthant, which is the first contestant.
int compete(const std::vector<Case>& cases, const std::vector<Contestant>& contestants) {
  Timings seconds;
  int faults = 0;
  for (const Case& next : cases) {
    std::vector<double>& row = seconds.emplace_back();
    std::string solvers;
    for (const Contestant& contestant : contestants) {
      const Attempt attempt = contestant.solve(next.problem);
      const bool solved = solves(next.problem, attempt);
      row.push_back(solved ? attempt.seconds : infinity);
      if (solved) solvers += " " + contestant.name;
      if (row.size() == 1 && attempt.claims_success && !solved) {
        std::printf("%s: Orthant wrongly reports a solution\n", next.name.c_str());
        ++faults;
      }
    }
    if (row.front() < infinity) continue;
    std::printf("%s: not solved by Orthant; solved by%s\n", next.name.c_str(),
                solvers.empty() ? " no peer" : solvers.c_str());
    faults += solvers.empty() ? 0 : 1;
  }
  print_profile(cases, contestants, seconds);
  std::printf("\nProblems that only a peer solves, or with a wrong claim: %d\n", faults);
  return faults;
}

int run_contest(const Settings& settings) {
  std::vector<Case> cases = lcp_cases(settings.seeds);
  std::erase_if(cases,
                [&](const Case& c) { return c.name.find(settings.only) == std::string::npos; });
  if (cases.empty()) throw InputError("no problem has such a name");
  std::vector<Contestant> contestants{orthant_contestant(settings.options)};
#ifdef ORTHANT_BENCH_SICONOS
  if (settings.with_peers) {
    for (Contestant& peer : siconos_contestants()) contestants.push_back(std::move(peer));
  }
#endif
  return compete(cases, contestants) == 0 ? 0 : 1;
}

}  // namespace
}  // namespace orthant::bench

int main(int argc, char** argv) {
  using namespace orthant::bench;
  try {
    return run_contest(settings_from({argv + 1, argv + argc}));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "bench_lcp: %s\n%s", error.what(), usage);
    return 2;
  }
}
