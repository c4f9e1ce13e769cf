// Times the block problems written with orthant::rowwise against the gallery's hand-written ones.
// Usage: bench_rowwise [SIDE [REPEATS]]. Prints a JSON line for each problem and start.
#include <orthant/orthant.hpp>

#include "common/measure.hpp"
#include "gallery/gallery.hpp"

namespace orthant::bench {
namespace {

Problem rowwise_block_problem(Index m, double below, double above) {
  const auto F = rowwise(m * m, [=](const auto& x, Index i) {
    const Index column = i % m;
    auto row = 4 * x[i] + x[i] * x[i] + (i % 2 == 0 ? -1 : 1);
    if (i >= m) row += below * x[i - m];
    if (column > 0) row += below * x[i - 1];
    if (column + 1 < m) row += above * x[i + 1];
    if (i + m < m * m) row += above * x[i + m];
    return row;
  });
  const auto G = rowwise(m * m, [](const auto& x, Index i) { return x[i] - x[i] * x[i] * x[i]; });
  return {F, G};
}

/// The fastest of several solves, each judged on the gallery's problem.
struct Fastest {
  void run(const Problem& problem, const Problem& judge, const Vector& start) {
    const Result result = solve(problem, start);
    if (!(natural_residual(judge, result.x) <= Options{}.tolerance)) {
      throw std::runtime_error("not solved: " + result.message);
    }
    if (result.profile.seconds < profile.seconds) profile = result.profile;
    iterations = result.iterations;
  }

  void add_to(Record& record, const std::string& name) const {
    record.add(name + "_seconds", profile.seconds)
        .add(name + "_functions", profile.functions.seconds)
        .add(name + "_jacobians", profile.jacobians.seconds)
        .add(name + "_iterations", iterations);
  }

  Profile profile = [] {
    Profile never;
    never.seconds = infinity;
    return never;
  }();
  int iterations = 0;
};

void compare(const char* name, const Problem& by_rows, Index side, int repeats) {
  const gallery::Instance by_hand = gallery::make(name, side);
  for (int start = 0; start < std::ssize(by_hand.starts); ++start) {
    Fastest hand;
    Fastest rows;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      hand.run(by_hand.problem, by_hand.problem, by_hand.starts[start]);
      rows.run(by_rows, by_hand.problem, by_hand.starts[start]);
    }
    Record record;
    record.add("problem", name).add("size", static_cast<double>(side)).add("start", start);
    record.add("ratio", rows.profile.seconds / hand.profile.seconds);
    hand.add_to(record, "hand");
    rows.add_to(record, "rowwise");
    record.print();
  }
}

}  // namespace
}  // namespace orthant::bench

int main(int argc, char** argv) try {
  namespace bench = orthant::bench;
  const orthant::Index side = argc > 1 ? std::stoi(argv[1]) : 1000;
  const int repeats = argc > 2 ? std::stoi(argv[2]) : 3;
  bench::compare("block-symmetric", bench::rowwise_block_problem(side, -1, -1), side, repeats);
  bench::compare("block-convective", bench::rowwise_block_problem(side, -1.5, -0.5), side, repeats);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
