#include "methods/multilevel/band_relaxation.hpp"

#include <cstring>

namespace orthant::detail::multigrid {

namespace {

constexpr int band_layers = 4;
constexpr int band_sweeps = 8;

}  // namespace

void BandRelaxation::allocate(const Level& finest) {
  marks_.resize(finest.size);
  queue_.reserve(finest.size);
  rows_.resize(finest.size);
  counts_.reserve(Schedule::max_ranges);
}

void BandRelaxation::relax(const Level& level, const LevelProblem& problem, bool symmetric,
                           float small_enough) {
  const float largest = max_over(level.size, [problem](Index i) { return problem.violation(i); });
  if (largest <= small_enough) return;
  const double mean =
      sum_over(level.size, [problem](Index i) { return problem.violation(i); }) / level.size;
  // Only a concentrated residual has a band.
  const auto threshold = static_cast<float>(std::max(10 * mean, largest / 30.0));
  if (!(threshold < largest)) return;
  seed(level, problem, std::max(threshold, small_enough));
  grow(level);
  sort_into_ranges(level);

  const auto rows_in = [&](int range) {
    return std::span(rows_).subspan(level.schedule.ranges[range].begin, counts_[range]);
  };
  for (int sweep = band_sweeps - 1; sweep >= 0; --sweep) {
    // Over-relaxation spreads faster, but leaves a rough error for the last sweeps to smooth.
    const float factor = symmetric && sweep >= 2 ? 1.4F : 1;
    level.schedule.forward([&, problem, factor](int range) {
      for (const int i : rows_in(range)) {
        if (marks_[i] == Mark::inside) problem.relax(i, factor);
      }
    });
  }
  if (symmetric) {
    parallel_tasks(static_cast<int>(counts_.size()), [&, problem](int range) {
      for (const int i : rows_in(range)) problem.residual[i] = problem.residual_at(i);
    });
  } else {  // Rows beyond the rim may read the band.
    level.for_all([problem](Index i) { problem.residual[i] = problem.residual_at(i); });
  }
}

void BandRelaxation::seed(const Level& level, const LevelProblem& problem, float threshold) {
  for_each_index(level.size, [problem, threshold, marks = marks_.data()](Index i) {
    marks[i] = problem.violation(i) > threshold ? Mark::inside : Mark::outside;
  });
  sort_into_ranges(level);
  queue_.clear();
  for (std::size_t range = 0; range < counts_.size(); ++range) {
    const auto first = rows_.begin() + level.schedule.ranges[range].begin;
    queue_.insert(queue_.end(), first, first + counts_[range]);
  }
}

// The last layer is the rim: it is not relaxed, but its residuals change.
void BandRelaxation::grow(const Level& level) {
  const Rows rows = level.matrix.view();
  const std::size_t most_rows = level.size / 20;
  std::size_t next = 0;
  Mark mark = Mark::inside;
  for (int layer = 0; mark == Mark::inside; ++layer) {
    if (layer == band_layers || queue_.size() > most_rows) mark = Mark::rim;
    for (const std::size_t layer_end = queue_.size(); next < layer_end; ++next) {
      for (const Entry& entry : rows[queue_[next]]) {
        if (marks_[entry.column] != Mark::outside) continue;
        marks_[entry.column] = mark;
        queue_.push_back(entry.column);
      }
    }
  }
}

void BandRelaxation::sort_into_ranges(const Level& level) {
  counts_.resize(level.schedule.ranges.size());
  const auto collect = [&, marks = marks_.data()](int range) {
    const auto [begin, end] = level.schedule.ranges[range];
    int* out = rows_.data() + begin;
    int count = 0;
    for (int first = begin; first < end; first += 8) {
      std::uint64_t eight = 1;
      if (first + 8 <= end) std::memcpy(&eight, marks + first, 8);
      if (eight == 0) continue;
      for (int i = first; i < std::min(first + 8, end); ++i) {
        out[count] = i;
        count += marks[i] != Mark::outside ? 1 : 0;
      }
    }
    counts_[range] = count;
  };
  level.schedule.forward(collect);
}

}  // namespace orthant::detail::multigrid
