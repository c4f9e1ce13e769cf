// Times the steps of the Heston example, warm and cold, and prints one line of JSON. A warm step
// replaces q in the running Solver; a cold one solves the same problem with a new Solver from the
// default start.
#include "common/measure.hpp"
#include "heston.hpp"

namespace orthant::bench {
namespace {

struct StepTotals {
  double seconds = 0;
  int iterations = 0;
  double residual = 0;
  Status status = Status::solved;

  template <class Step>
  Vector add(const Problem& problem, const Step& step) {
    const Stopwatch clock;
    const Result result = step();
    seconds += clock.seconds();
    iterations += result.iterations;
    residual = std::max(residual, natural_residual(problem, result.x));
    if (!result.solved()) status = result.status;
    return result.x;
  }
};

void time_heston(const Options& options) {
  constexpr int steps = 64;
  constexpr double dt = HestonPut::expiry / steps;
  const HestonPut put(8);
  Vector before = put.payoff();
  Solver solver(put.step_problem(dt, -before), options);
  Vector value = solver.solve().x;
  solver.set_matrix(put.step_matrix(2 * dt / 3));

  StepTotals warm;
  StepTotals cold;
  for (int step = 1; step < steps; ++step) {
    const Vector offset = (before - 4 * value) / 3;
    const Problem problem = put.step_problem(2 * dt / 3, offset);
    before = value;
    value = warm.add(problem, [&] {
      solver.set_offset(offset);
      return solver.solve();
    });
    cold.add(problem, [&] { return solve(problem, options); });
  }
  constexpr double measured = steps - 1;
  Record()
      .add("status", to_string(warm.status == Status::solved ? cold.status : warm.status))
      .add("unknowns", put.size())
      .add("seconds", warm.seconds + cold.seconds)
      .add("residual", std::max(warm.residual, cold.residual))
      .add("warm_seconds", warm.seconds / measured)
      .add("warm_iterations", warm.iterations / measured)
      .add("cold_seconds", cold.seconds / measured)
      .add("cold_iterations", cold.iterations / measured)
      .print();
}

}  // namespace
}  // namespace orthant::bench

int main(int count, char** words) try {
  if (count < 3) throw orthant::InputError("usage: THREADS TOLERANCE [OPTION VALUE]...");
  orthant::bench::time_heston(orthant::bench::options_from({words + 1, words + count}));
} catch (const std::exception& error) {
  std::cerr << words[0] << ": " << error.what() << '\n';
  return 2;
}
