#include "papers/papers.hpp"
#include "papers/runs.hpp"

namespace orthant::bench {
namespace {

// The paper's Mathiesen and five-firm problems are not the gallery's defaults.
Problem sanchez_problem(std::string_view name) {
  if (name == "mathiesen") return gallery::mathiesen(0.75, 1, 0.5).problem;
  return Problem(gallery::make(name).problem.F());
}

Run sanchez_run(const Problem& problem, const Vector& start, LambdaRule rule, int seed = 0,
                int memory = 1) {
  Options options;
  options.method = Method::smoothing;
  options.max_iterations = 300;
  options.seed = seed;
  options.line_search.memory = memory;
  options.merit.lambda_rule = rule;
  options.merit.gradient_tolerance = 1e-6;
  return run_as_published(problem, start, options, {1e-12, 1e-3});
}

void sanchez_table_1() {
  struct Row {
    const char* name;
    double lowest_start;
    std::array<double, 4> theirs;
  };
  const std::vector<Row> rows{
      {"kojima-shindo", -30, {14.87, 99, 12.85, 97}},   {"josephy", -30, {14.66, 100, 24.06, 100}},
      {"mathiesen-modified", -30, {9.51, 74, 8.8, 71}}, {"billups", -30, {17.65, 100, 38.65, 61}},
      {"cournot-5", 0, {8.09, 100, 8.36, 100}},         {"cournot-10", 0, {12.02, 100, 12.71, 100}},
      {"mathiesen", 0, {10.91, 99, 10.91, 100}},        {"hs66", -30, {10.54, 100, 12.1, 100}},
      {"geiger-kanzow", -30, {6, 100, 6.61, 100}}};
  begin_table("Table 1: `smoothing` from 100 random starts",
              "The paper does not say where it draws its starts. Ours are uniform in [-30, 30], or "
              "in [0, 30] where F needs positive arguments. A success has a residual below 1e-3.",
              {"problem", "dynamic λ: iterations", "percent", "random λ: iterations", "percent",
               "dynamic λ with a memory of 5: percent"});
  for (const Row& row : rows) {
    const Problem problem = sanchez_problem(row.name);
    Tally dynamic;
    Tally random;
    Tally nonmonotone;
    int seed = 0;
    for (const Vector& start : random_starts(problem.size(), row.lowest_start, 30)) {
      dynamic.add(sanchez_run(problem, start, LambdaRule::dynamic));
      random.add(sanchez_run(problem, start, LambdaRule::random, seed++));
      nonmonotone.add(sanchez_run(problem, start, LambdaRule::dynamic, 0, 5));
    }
    print_row({row.name, beside(dynamic.mean_iterations(), row.theirs[0], "%.1f"),
               beside(dynamic.percent(), row.theirs[1]),
               beside(random.mean_iterations(), row.theirs[2], "%.1f"),
               beside(random.percent(), row.theirs[3]), figure("%.0f", nonmonotone.percent())});
  }
}

struct SanchezStart {
  const char* name;
  std::vector<double> start;  // one number stands for a multiple of e
  std::array<double, 3> theirs;
};

std::vector<SanchezStart> sanchez_starts() {
  return {{"kojima-shindo", {6}, {14, 11, 11.82}},
          {"kojima-shindo", {1, 2, 3, 4}, {11, 12, 13.92}},
          {"kojima-shindo", {2, -3, -3, 2}, {10, 10, 30.56}},
          {"josephy", {100}, {31, 31, 32.58}},
          {"josephy", {1, 0, 1, 0}, {6, 6, 6.08}},
          {"josephy", {1, 0, 0, 0}, {10, 10, 10.31}},
          {"mathiesen-modified", {100}, {9, 9, 10.68}},
          {"mathiesen-modified", {1}, {4, 4, 3.84}},
          {"mathiesen-modified", {1, 0, 1, 0}, {4, 3, 3.64}},
          {"billups", {0}, {20, 19, 16.62}},
          {"billups", {1}, {4, 5, 3.99}},
          {"cournot-5", {1}, {8, 8, 8.5}},
          {"cournot-5", {10}, {6, 6, 6.07}},
          {"cournot-5", {100}, {9, 9, 9.24}},
          {"cournot-10", {1}, {10, 7, 7.82}},
          {"cournot-10", {10}, {11, 10, 11.31}},
          {"cournot-10", {1, 1.2, 1.4, 1.6, 1.8, 2.1, 2.3, 2.5, 2.7, 2.9}, {7, 7, 8.9}},
          {"mathiesen", {-2}, {8, 8, 19.5}},
          {"mathiesen", {1, 4, 4, 1}, {5, 4, 4.67}},
          {"mathiesen", {3}, {11, fails, 21.18}},
          {"hs66", {-1}, {9, 8, 9.53}},
          {"hs66", {-1, -1, -1, -1, 1, 1, 1, 1}, {8, 7, 8.89}},
          {"hs66", {0}, {8, 7, 8.8}},
          {"geiger-kanzow", {-1}, {5, 4, 13.97}},
          {"geiger-kanzow", {10}, {5, 4, 15.03}}};
}

void sanchez_table_2() {
  begin_table("Table 2: iterations of `smoothing`",
              "Random λ is the mean of the successes among 20 seeds. The paper's labels of the "
              "starts do not fit `cournot-10`, `mathiesen` and `hs66`: the first takes MCPLIB's "
              "starts here, and the others the listed starts of their size.",
              {"problem", "start", "λ = 2", "dynamic λ", "random λ"});
  for (const SanchezStart& row : sanchez_starts()) {
    const Problem problem = sanchez_problem(row.name);
    Vector start(problem.size());
    for (Index i = 0; i < start.size(); ++i) start[i] = row.start[i % row.start.size()];
    std::string label;
    for (const double entry : row.start) label += figure(label.empty() ? "%g" : ", %g", entry);
    Tally random;
    for (int seed = 0; seed < 20; ++seed) {
      random.add(sanchez_run(problem, start, LambdaRule::random, seed));
    }
    print_row({row.name, row.start.size() == 1 ? label + " e" : "(" + label + ")",
               beside(sanchez_run(problem, start, LambdaRule::fixed).iterations(), row.theirs[0]),
               beside(sanchez_run(problem, start, LambdaRule::dynamic).iterations(), row.theirs[1]),
               beside(random.mean_iterations(), row.theirs[2], "%.1f")});
  }
}

}  // namespace

void sanchez_perez_martinez() {
  sanchez_table_1();
  sanchez_table_2();
}

}  // namespace orthant::bench
