#pragma once

#include <orthant/solver.hpp>

#include "common/markdown_table.hpp"
#include "gallery/gallery.hpp"

namespace orthant::bench {

/// Stands for a failure among a paper's figures.
inline constexpr int fails = -1;

struct Goal {
  double merit;     // a run also stops once Ψ is this small
  double residual;  // tells a solution, as loose as the stop leaves it, from a false minimum
};

/// A run under a paper's own stop.
struct Run {
  Result result;
  double merit = 0;      // Ψ at the last iterate, for the options' function
  bool success = false;  // stopped before the limit, within the goal's residual

  [[nodiscard]] int iterations() const { return success ? result.iterations : fails; }
};

/// Solves 0 ≤ G(x) ⊥ F(x) as the papers do, without moving the start into the bounds.
Run run_as_published(const Problem& problem, const Vector& start, Options options, Goal goal);

/// The successes among some runs.
class Tally {
 public:
  void add(const Run& run);

  [[nodiscard]] double percent() const { return 100.0 * successes_ / runs_; }
  [[nodiscard]] double mean_iterations() const;

 private:
  int runs_ = 0;
  int successes_ = 0;
  double iterations_ = 0;
};

/// 100 seeded starts, uniform between two numbers.
std::vector<Vector> random_starts(Index size, double low, double high);

/// "ours (theirs)".
std::string beside(double ours, double theirs, const char* format = "%.4g");

}  // namespace orthant::bench
