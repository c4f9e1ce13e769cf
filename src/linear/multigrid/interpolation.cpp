#include "linear/multigrid/interpolation.hpp"

#include <numeric>

namespace orthant::detail::multigrid {
namespace {

constexpr int max_weights = 6;

/// Builds one row of the interpolation. The accumulator holds the coarse unknowns chosen so far,
/// each with a negative sum.
class RowInterpolator {
 public:
  RowInterpolator(const Level& level, Accumulator chosen)
      : level_(level), rows_(level.matrix.view()), chosen_(chosen) {}

  /// Writes at most max_weights entries and returns their number.
  int interpolate(int i, Entry* out, float& pivot) {
    const float limit = strength_limit(rows_[i]);
    const auto is_strong = [&](const Entry& entry) {
      return entry.value < 0 && entry.value <= limit;
    };
    for (const Entry& entry : rows_[i]) {
      if (is_strong(entry) && entry.column < level_.coarse_size) {
        chosen_.add(entry.column, entry.value);
      }
    }
    if (chosen_.size() > 0) {
      for (const Entry& entry : rows_[i]) {
        if (is_strong(entry) && entry.column >= level_.coarse_size) distribute(i, entry);
      }
    }
    double total = 0;
    const int count = keep_largest(out, total);
    // Whatever was not distributed joins the diagonal, so that constants are reproduced.
    pivot = count == 0 ? level_.diagonal[i]
                       : static_cast<float>(std::max(level_.excess[i] - total, -0.5 * total));
    return count;
  }

 private:
  /// Replaces a fine neighbour by its weighted mean over the chosen unknowns and row i itself.
  void distribute(int i, const Entry& neighbour) {
    const Row row = rows_[neighbour.column];
    if (row.size() > longest_searched_row) return;
    std::array<Entry, longest_searched_row + 1> shared;
    int count = 0;
    float back = 0;
    for (const Entry& entry : row) {
      shared[count] = entry;
      count += static_cast<int>(chosen_[entry.column] != 0) & static_cast<int>(entry.value < 0);
      back = entry.column == i ? entry.value : back;
    }
    if (count == 0) {
      const float limit = strength_limit(row);
      for (const Entry& entry : row) {
        if (entry.column < level_.coarse_size && entry.value < limit) shared[count++] = entry;
      }
    }
    float sum = std::min(back, 0.0F);
    for (int k = 0; k < count; ++k) sum += shared[k].value;
    const double factor = neighbour.value / sum;
    for (int k = 0; k < count; ++k) chosen_.add(shared[k].column, factor * shared[k].value);
  }

  /// Drops small weights, and scales the rest to the same total.
  int keep_largest(Entry* out, double& total) {
    int count = 0;
    chosen_.drain([&](int column, double sum) {
      total += sum;
      const Entry entry{column, static_cast<float>(sum)};
      if (count == max_weights && entry.value >= out[count - 1].value) return;
      int place = count < max_weights ? count++ : count - 1;
      for (; place > 0 && entry.value < out[place - 1].value; --place) out[place] = out[place - 1];
      out[place] = entry;
    });
    constexpr float share = 0.2;
    constexpr int most = 6;
    while (count > 1 && (count > most || out[count - 1].value > share * out[0].value)) --count;
    double kept = 0;
    for (int k = 0; k < count; ++k) kept += out[k].value;
    for (int k = 0; k < count; ++k)
      out[k].value = static_cast<float>(out[k].value * (total / kept));
    return count;
  }

  const Level& level_;
  Rows rows_;
  Accumulator chosen_;
};

void transpose_interpolation(Level& level) {
  const Rows P = level.own_interpolation.view();
  auto& [starts, entries] = level.own_restriction;
  // Counted two places ahead, so that filling leaves each row's start in its own place.
  starts.assign(level.coarse_size + 2, 0);
  entries.resize(level.own_interpolation.entries.size());
  for (const Entry& entry : level.own_interpolation.entries) ++starts[entry.column + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (int i = level.coarse_size; i < level.size; ++i) {
    for (const Entry& entry : P[i]) entries[starts[entry.column + 1]++] = {i, entry.value};
  }
}

}  // namespace

void build_interpolation(Level& level, const Accumulators& accumulators, Buffer<Entry>& scratch) {
  const int first = level.coarse_size;
  const Blocks blocks(level.size - first);
  auto& [starts, entries] = level.own_interpolation;
  starts.resize(level.size + 1);
  level.own_pivots.resize(level.size);
  scratch.resize(std::max<std::size_t>(scratch.size(), Index{max_weights} * (level.size - first)));
  const auto scratch_of = [&](int block) {
    return scratch.data() + max_weights * blocks.begin(block);
  };

  std::array<int, Blocks::max_count + 1> offsets{};
  parallel_tasks(blocks.count(), [&, &starts = starts](int block) {
    RowInterpolator interpolator(level, accumulators.for_this_thread());
    Entry* out = scratch_of(block);
    int count = 0;
    for (Index i = first + blocks.begin(block), last = first + blocks.end(block); i < last; ++i) {
      starts[i] = count;
      count += interpolator.interpolate(static_cast<int>(i), out + count, level.own_pivots[i]);
    }
    offsets[block + 1] = count;
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  starts.back() = offsets.back();
  entries.resize(offsets.back());
  parallel_tasks(blocks.count(), [&, &starts = starts, &entries = entries](int block) {
    std::copy_n(scratch_of(block), offsets[block + 1] - offsets[block],
                entries.data() + offsets[block]);
    for (Index i = first + blocks.begin(block), last = first + blocks.end(block); i < last; ++i) {
      starts[i] += offsets[block];
    }
  });
  transpose_interpolation(level);
}

}  // namespace orthant::detail::multigrid
