// How often the default solves a problem from seeded random starts, beside `newton`.
#include <cstdio>
#include <cstdlib>
#include <orthant/solver.hpp>
#include <string_view>

#include "automatic/random_starts.hpp"
#include "gallery/gallery.hpp"
#include "support/random_problems.hpp"

namespace {

using orthant::test::StartRange;

struct Settings {
  std::string_view set = "all";
  int starts = 0;  // each set's own number
  int seed = 0;
  double widening = 1;
};

struct Tally {
  int solved = 0;
  int most_iterations = 0;
  double iterations = 0;
  double seconds = 0;
};

bool is_solution(const orthant::Problem& problem, const orthant::Vector& x) {
  const Eigen::ArrayXd f = problem.F()(x);
  const Eigen::ArrayXd g = problem.G() ? (*problem.G())(x) : x;
  const Eigen::ArrayXd median = f.max(g - problem.upper().array()).min(g - problem.lower().array());
  return f.allFinite() && g.allFinite() && (median.abs() <= 1e-8).all();
}

Tally tally(const StartRange& range, int starts, const Settings& settings,
            const orthant::Options& options) {
  orthant::test::Draws draws(settings.seed);
  const double middle = range.low > 0 ? range.low : 0;
  const double low = middle + settings.widening * (range.low - middle);
  const double high = middle + settings.widening * (range.high - middle);
  Tally total;
  for (int k = 0; k < starts; ++k) {
    const orthant::Vector start = draws.vector(range.problem.size(), low, high);
    const orthant::Result result = orthant::solve(range.problem, start, options);
    if (result.solved() && is_solution(range.problem, result.x)) ++total.solved;
    total.most_iterations = std::max(total.most_iterations, result.iterations);
    total.iterations += result.iterations;
    total.seconds += result.profile.seconds;
  }
  return total;
}

/// Prints a line for each problem, and returns the default's failures.
int report(std::string_view set, const std::vector<StartRange>& ranges, int starts,
           const Settings& settings) {
  if (settings.starts > 0) starts = settings.starts;
  orthant::Options newton;
  newton.method = orthant::Method::newton;
  newton.max_iterations = 100;
  int failures = 0;
  for (const StartRange& range : ranges) {
    if (settings.set != "all" && settings.set != set && settings.set != range.name) continue;
    const Tally ours = tally(range, starts, settings, {});
    std::printf("%-26s %6d %7.1f%% %8.1f %6d %9.2f", range.name.c_str(), starts,
                100.0 * ours.solved / starts, ours.iterations / starts, ours.most_iterations,
                1e3 * ours.seconds / starts);
    if (set != "large") {
      std::printf(" %7.1f%%", 100.0 * tally(range, starts, settings, newton).solved / starts);
    }
    std::puts("");
    std::fflush(stdout);
    failures += starts - ours.solved;
  }
  return failures;
}

std::vector<StartRange> large_ranges() {
  std::vector<StartRange> ranges;
  for (const std::string name : {"block-symmetric", "block-convective"}) {
    ranges.push_back({name + " 300", orthant::gallery::make(name, 300).problem, 1, 50});
  }
  return ranges;
}

}  // namespace

int main(int argc, char** argv) {
  Settings settings;
  if (argc > 1) settings.set = argv[1];
  if (argc > 2) settings.starts = std::atoi(argv[2]);
  if (argc > 3) settings.seed = std::atoi(argv[3]);
  if (argc > 4) settings.widening = std::atof(argv[4]);
  if (argc > 5 || settings.set.starts_with('-')) {
    std::fputs("usage: bench_robustness [all|classic|large|hard|NAME [STARTS [SEED [WIDENING]]]]\n",
               stderr);
    return 2;
  }
  std::printf("%-26s %6s %8s %8s %6s %9s %8s\n", "problem", "starts", "auto", "mean it", "max it",
              "mean ms", "newton");
  int failures = report("classic", orthant::test::classic_ranges(), 1000, settings);
  failures += report("large", large_ranges(), 20, settings);
  report("hard", orthant::test::hard_ranges(), 100, settings);
  return failures == 0 ? 0 : 1;
}
