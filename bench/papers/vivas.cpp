#include "papers/papers.hpp"
#include "papers/runs.hpp"

namespace orthant::bench {
namespace {

struct VivasProblem {
  const char* name;
  std::optional<Index> side;
  // Table 1, a figure a start.
  std::vector<int> dynamic;
  std::vector<int> goldstein;
  // Table 2.
  double lowest_start;
  double highest_start;
  std::array<double, 4> random;  // mean iterations and percent, for each of the two methods
  // Table 3: best and worst over λ, and dynamic, a triple a start.
  std::vector<std::array<int, 3>> sweep;

  [[nodiscard]] std::string label() const {
    return side ? std::string(name) + ", m = " + std::to_string(*side) : name;
  }
};

std::vector<VivasProblem> vivas_problems() {
  const std::vector<int> none{fails, fails, fails};
  // clang-format off
  return {
      {"kojima-shindo", {}, {12, 5, 6, 12}, {12, 5, 6, fails}, -30, 30, {10, 96, 9, 87},
       {{11, 19, 12}, {4, 20, 5}, {4, 22, 6}, {6, 21, 12}}},
      {"squares", {}, {14, 17, 24, 24}, {13, 17, 23, 23}, -30, 30, {14, 98, 14, 98},
       {{11, 14, 9}, {15, 17, 12}, {21, 24, 19}, {22, 24, 19}}},
      {"quasi-variational", {}, {5, 5, 5}, {5, 5, 5}, -30, 30, {6, 100, 6, 97},
       {{4, 8, 5}, {4, 7, 5}, {4, 7, 5}}},
      {"implicit-linear", {}, {6, 5, 5}, {6, 5, 5}, -30, 30, {6, 100, 6, 100},
       {{4, 7, 6}, {4, 6, 5}, {4, 10, 5}}},
      {"cournot-5", {}, {8, 4, 5}, none, 1, 50, {34, 100, 35, 100},
       {{50, 51, 49}, {23, 28, 29}, {32, 38, 39}}},
      {"block-symmetric", 8, {6, 10, 12}, none, 1, 50, {41, 98, 40, 96}, {}},
      {"block-symmetric", 10, {6, 14, 13}, none, 1, 50, {23.1, 84, 24, 79},
       {{4, 6, 6}, {4, 6, 14}, {4, 6, 13}}},
      {"block-convective", 8, {6, 10, 13}, none, 1, 50, {42, 94, 42, 94}, {}},
      {"block-convective", 10, {6, 11, 13}, none, 1, 50, {25, 97, 27, 95},
       {{5, 14, 6}, {4, 6, 11}, {4, 6, 13}}}};
  // clang-format on
}

Run vivas_run(const Problem& problem, const Vector& start, Method method, double lambda = 2) {
  Options options;
  options.method = method;
  options.max_iterations = 100;
  options.merit.lambda = lambda;
  options.merit.gradient_tolerance = 1e-4;
  return run_as_published(problem, start, options, {0, 0.1});
}

void vivas_table_1() {
  begin_table(
      "Table 1: iterations", "The stop is ‖∇Ψ‖ ≤ 1e-4; the residuals are ours.",
      {"problem", "start", "newton (NGD)", "residual", "newton-goldstein (NGS)", "residual"});
  for (const VivasProblem& row : vivas_problems()) {
    const gallery::Instance instance = gallery::make(row.name, row.side);
    for (std::size_t k = 0; k < row.dynamic.size(); ++k) {
      const Run dynamic = vivas_run(instance.problem, instance.starts[k], Method::newton);
      const Run goldstein =
          vivas_run(instance.problem, instance.starts[k], Method::newton_goldstein);
      print_row({row.label(), std::to_string(k + 1), beside(dynamic.iterations(), row.dynamic[k]),
                 figure("%.0e", dynamic.result.residual),
                 beside(goldstein.iterations(), row.goldstein[k]),
                 figure("%.0e", goldstein.result.residual)});
    }
  }
}

void vivas_table_2() {
  begin_table(
      "Table 2: 100 random starts",
      "A success stops within 100 iterations at a residual below 0.1. Our means are over "
      "the successes.",
      {"problem", "newton: iterations", "percent", "newton-goldstein: iterations", "percent"});
  for (const VivasProblem& row : vivas_problems()) {
    const Problem problem = gallery::make(row.name, row.side).problem;
    Tally dynamic;
    Tally goldstein;
    for (const Vector& start : random_starts(problem.size(), row.lowest_start, row.highest_start)) {
      dynamic.add(vivas_run(problem, start, Method::newton));
      goldstein.add(vivas_run(problem, start, Method::newton_goldstein));
    }
    print_row({row.label(), beside(dynamic.mean_iterations(), row.random[0], "%.1f"),
               beside(dynamic.percent(), row.random[1]),
               beside(goldstein.mean_iterations(), row.random[2], "%.1f"),
               beside(goldstein.percent(), row.random[3])});
  }
}

void vivas_table_3() {
  begin_table("Table 3 and Figure 1: the sweep over λ",
              "Iterations of `newton-fixed` for λ = 0.1, 0.2, ..., 3.8, and of `newton`. The paper "
              "reports no failure in the sweep.",
              {"problem", "start", "best", "worst", "newton", "the sweep"});
  for (const VivasProblem& row : vivas_problems()) {
    const gallery::Instance instance = gallery::make(row.name, row.side);
    for (std::size_t k = 0; k < row.sweep.size(); ++k) {
      int best = fails;
      int worst = fails;
      std::string sweep;
      for (int tenths = 1; tenths <= 38; ++tenths) {
        const int count =
            vivas_run(instance.problem, instance.starts[k], Method::newton_fixed, tenths / 10.0)
                .iterations();
        sweep += count == fails ? "- " : std::to_string(count) + " ";
        if (count != fails && (best == fails || count < best)) best = count;
        worst = std::max(worst, count);
      }
      const Run dynamic = vivas_run(instance.problem, instance.starts[k], Method::newton);
      print_row({row.label(), std::to_string(k + 1), beside(best, row.sweep[k][0]),
                 beside(worst, row.sweep[k][1]), beside(dynamic.iterations(), row.sweep[k][2]),
                 sweep});
    }
  }
}

}  // namespace

void vivas_perez_arias() {
  vivas_table_1();
  vivas_table_2();
  vivas_table_3();
}

}  // namespace orthant::bench
