#include "papers/papers.hpp"
#include "papers/runs.hpp"

namespace orthant::bench {
namespace {

// Both papers search nonmonotonically, and neither gives the memory.
constexpr int assumed_memory = 5;

struct McplibRow {
  const char* name;
  int published_start;
  int gallery_start;
  int iterations;
  int evaluations;
};

std::vector<McplibRow> mcplib_rows() {
  return {{"billups", 1, 0, fails, fails},
          {"josephy", 1, 0, 27, 36},
          {"josephy", 2, 1, 6, 10},
          {"josephy", 3, 2, 59, 71},
          {"josephy", 4, 3, 5, 6},
          {"josephy", 5, 4, 4, 5},
          {"josephy", 6, 5, 7, 10},
          {"kojima-shindo", 1, 0, 14, 15},
          {"kojima-shindo", 2, 4, 7, 12},
          {"kojima-shindo", 3, 5, 11, 12},
          {"kojima-shindo", 4, 1, fails, fails},
          {"kojima-shindo", 5, 2, 5, 6},
          {"kojima-shindo", 6, 3, 6, 8},
          {"cournot-10", 1, 0, 8, 9},
          {"cournot-10", 2, 1, 9, 15}};
}

/// The residual at each iterate, relative to the first.
std::vector<double> residual_history(const Problem& problem, Method method) {
  std::vector<double> history;
  Options options;
  options.method = method;
  options.line_search.memory = assumed_memory;
  options.on_iteration = [&](const Iteration& iteration) {
    history.push_back(iteration.residual);
    return true;
  };
  if (!solve(problem, options).solved()) return {};
  const double first = history.front();
  for (double& residual : history) residual /= first;
  return history;
}

}  // namespace

void kanzow_kleinmichel() {
  begin_table("Table 1: `newton` on the gallery's problems from MCPLIB",
              "The stop is Ψ ≤ 1e-12, with a nonmonotone memory of 5. The paper takes no gradient "
              "step in these rows.",
              {"problem", "start", "iterations", "evaluations of F", "gradient steps",
               "iterations, monotone"});
  for (const McplibRow& row : mcplib_rows()) {
    const gallery::Instance instance = gallery::make(row.name);
    const Vector& start = instance.starts[row.gallery_start];
    Options options;
    options.method = Method::newton;
    options.max_iterations = 200;
    const Run monotone = run_as_published(instance.problem, start, options, {1e-12, 1e-3});
    options.line_search.memory = assumed_memory;
    const Run run = run_as_published(instance.problem, start, options, {1e-12, 1e-3});
    // The evaluation that verifies the result is no part of the method.
    const auto evaluations = static_cast<double>(run.result.profile.functions.count - 1);
    print_row({row.name, std::to_string(row.published_start),
               beside(run.iterations(), row.iterations),
               beside(run.success ? evaluations : fails, row.evaluations),
               std::to_string(run.result.gradient_steps),
               monotone.success ? std::to_string(monotone.iterations()) : "-"});
  }
}

void fischer_kanzow() {
  begin_table("Example 11: finite termination",
              "Seeded problems of Harker and Pang, from 0, with a nonmonotone memory of 5. The "
              "paper shows one run of unstated size: its sixth residual is still large, and its "
              "seventh is near the rounding error.",
              {"n", "seed", "min-newton", "harker-pang", "relative residuals of min-newton"});
  for (const Index size : {10, 25, 50, 100}) {
    for (int seed = 0; seed < 3; ++seed) {
      const Problem problem = gallery::harker_pang(size, seed).problem;
      const std::vector<double> history = residual_history(problem, Method::min_newton);
      const auto steps = [](const std::vector<double>& residuals) {
        return residuals.empty() ? "-" : std::to_string(residuals.size() - 1);
      };
      std::string residuals;
      for (const double residual : history) residuals += figure("%.2g ", residual);
      print_row({std::to_string(size), std::to_string(seed), steps(history),
                 steps(residual_history(problem, Method::harker_pang)), residuals});
    }
  }
}

}  // namespace orthant::bench
