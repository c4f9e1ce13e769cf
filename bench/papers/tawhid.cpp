#include "papers/papers.hpp"
#include "papers/runs.hpp"

namespace orthant::bench {
namespace {

constexpr std::array<double, 3> exponents{1.5, 2, 3};
constexpr std::array<double, 4> weights{0.01, 0.1, 1, 10};
constexpr std::array<double, 3> blends{0.25, 0.5, 0.75};

// A row for each start and α, a column for each p.
using PenalizedCounts = std::array<std::array<int, 3>, 12>;

// clang-format off
constexpr PenalizedCounts linear_counts{{
    {18, 13, 14}, {13, 14, 16}, {3, 3, 4},    {16, 15, 13},
    {10, 15, 11}, {13, 10, 8},  {9, 14, 20},  {26, 88, 75},
    {14, 10, 15}, {2, 17, 15},  {10, 17, 20}, {49, 103, 32}}};
constexpr PenalizedCounts nonlinear_counts{{
    {23, 17, 19}, {17, 18, 18}, {3, 4, 27},  {15, 16, 17},
    {16, 15, 14}, {8, 9, 10},   {11, 8, 5},  {18, 35, 28},
    {14, 10, 16}, {2, 15, 15},  {9, 26, 80}, {43, 12, 13}}};
// clang-format on

// The function whose Jacobian the paper inverts is the gallery's F.
gallery::Instance with_roles_exchanged(const char* name) {
  gallery::Instance instance = gallery::make(name);
  instance.problem = Problem(*instance.problem.G(), instance.problem.F());
  return instance;
}

Run tawhid_run(const Problem& problem, const Vector& start, const Options::Merit& merit) {
  Options options;
  options.method = Method::descent;
  options.max_iterations = 100'000;
  options.merit = merit;
  options.merit.gradient_tolerance = 1e-3;
  return run_as_published(problem, start, options, {1e-9, 0.1});
}

void penalized_table(const std::string& table, const char* name, const PenalizedCounts& theirs) {
  begin_table(table + ": `descent` with the family `penalized` on `" + name + "`",
              "Iterations, which the paper counts from 1, and our last Ψ. The stop is Ψ ≤ 1e-9 or "
              "‖d‖ ≤ 1e-3. The paper's counts "
              "below 6 are runs that ended at a Ψ of 2e-4 or more.",
              {"start", "α", "p = 1.5", "Ψ", "p = 2", "Ψ", "p = 3", "Ψ"});
  const gallery::Instance instance = with_roles_exchanged(name);
  for (std::size_t row = 0; row < theirs.size(); ++row) {
    const std::size_t start = row / weights.size();
    const double alpha = weights[row % weights.size()];
    Cells cells{std::to_string(start + 1), figure("%g", alpha)};
    for (std::size_t k = 0; k < exponents.size(); ++k) {
      const Run run = tawhid_run(instance.problem, instance.starts[start],
                                 {.family = Family::penalized, .p = exponents[k], .alpha = alpha});
      cells.push_back(beside(run.iterations(), theirs[row][k]));
      cells.push_back(figure("%.0e", run.merit));
    }
    print_row(cells);
  }
}

/// Over all starts and parameters; one that the family lacks only repeats its runs.
Tally over_all_parameters(const char* name, Options::Merit merit) {
  const gallery::Instance instance = with_roles_exchanged(name);
  Tally tally;
  for (const Vector& start : instance.starts) {
    for (const double p : exponents) {
      for (const double alpha : weights) {
        for (const double theta : blends) {
          merit.p = p;
          merit.alpha = alpha;
          merit.theta = theta;
          tally.add(tawhid_run(instance.problem, start, merit));
        }
      }
    }
  }
  return tally;
}

void family_table() {
  struct Row {
    const char* family;
    double linear;
    double nonlinear;
  };
  const std::vector<Row> rows{{"p-norm", 18.11, 15.78},       {"penalized", 20.41, 17.39},
                              {"product", 23.11, 16.89},      {"root-penalized", 12.36, 13.06},
                              {"root-product", 12.36, 13.06}, {"theta", 15.93, 16.78},
                              {"theta-product", 16.29, 18.13}};
  begin_table("Table 3: mean iterations by family",
              "Over the three starts and the paper's values of p, α and θ, with our percentage of "
              "successes.",
              {"family", "implicit-linear", "percent", "implicit-nonlinear", "percent"});
  for (const Row& row : rows) {
    Options options;
    options.set("merit_family", row.family);
    const Tally linear = over_all_parameters("implicit-linear", options.merit);
    const Tally nonlinear = over_all_parameters("implicit-nonlinear", options.merit);
    print_row({row.family, beside(linear.mean_iterations(), row.linear, "%.2f"),
               figure("%.0f", linear.percent()),
               beside(nonlinear.mean_iterations(), row.nonlinear, "%.2f"),
               figure("%.0f", nonlinear.percent())});
  }
}

}  // namespace

void tawhid_gu_tran() {
  penalized_table("Table 1", "implicit-linear", linear_counts);
  penalized_table("Table 2", "implicit-nonlinear", nonlinear_counts);
  family_table();
}

}  // namespace orthant::bench
