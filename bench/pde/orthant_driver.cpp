// Times Orthant on one gallery problem and prints one line of JSON.
#include <omp.h>

#include <orthant/orthant.hpp>

#include "common/measure.hpp"
#include "gallery/gallery.hpp"
#include "model/phases.hpp"
#include "support/parallel.hpp"
#include "support/sparse_rows.hpp"

namespace orthant::bench {
namespace {

// The best time of one product with the Jacobian in compressed rows.
double product_seconds(const Problem& problem, const Vector& x, int threads) {
  const Matrix M = problem.F().jacobian(x);
  Vector product(x.size());
  omp_set_num_threads(threads);
  double best = infinity;
  for (int repeat = 0; repeat < 10; ++repeat) {
    const Stopwatch clock;
    detail::parallel_blocks(x.size(), [&, rows = detail::SparseRows(M)](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) product[i] = rows.times(i, x.data());
    });
    best = std::min(best, clock.seconds());
  }
  return best;
}

void time_orthant(const char* name, Index size, const Options& options) {
  const gallery::Instance instance = gallery::make(name, size);
  const Stopwatch clock;
  const Result result = solve(instance.problem, instance.starts.front(), options);
  const double seconds = clock.seconds();

  Record record;
  record.add("status", to_string(result.status))
      .add("unknowns", result.x.size())
      .add("seconds", seconds)
      .add("iterations", result.iterations)
      .add("linear_iterations", result.profile.linear_iterations)
      .add("residual", natural_residual(instance.problem, result.x))
      .add("peak_memory", result.profile.peak_memory)
      .add("method", result.method)
      .add("linear_solver", result.linear_solver)
      .add("product_seconds", product_seconds(instance.problem, result.x, options.threads));
  for (const auto& phase : detail::profile_phases) {
    record.add(detail::text(phase.name, "_seconds"), (result.profile.*phase.member).seconds);
  }
  record.print();
}

}  // namespace
}  // namespace orthant::bench

int main(int count, char** words) try {
  if (count < 5) {
    throw orthant::InputError("usage: PROBLEM SIZE THREADS TOLERANCE [OPTION VALUE]...");
  }
  orthant::Options options = orthant::bench::options_from({words + 3, words + count});
  if (options.threads == 0) options.threads = omp_get_max_threads();
  orthant::bench::time_orthant(words[1], std::stol(words[2]), options);
} catch (const std::exception& error) {
  std::cerr << words[0] << ": " << error.what() << '\n';
  return 2;
}
