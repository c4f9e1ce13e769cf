#include <atomic>
#include <exception>
#include <numeric>
#include <orthant/detail/row_kernel.hpp>

#include "model/mapping.hpp"
#include "model/validation.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"
#include "support/sparse_rows.hpp"
#include "support/text.hpp"

namespace orthant::detail {
namespace {

/// Calls body(block) in parallel, then throws what the first block that failed threw.
template <class Body>
void run_throwing_blocks(const Blocks& blocks, const Body& body) {
  std::array<std::exception_ptr, Blocks::max_count> failures;
  parallel_tasks(blocks.count(), [&](int block) {
    try {
      body(block);
    } catch (...) {
      failures[block] = std::current_exception();
    }
  });
  for (const auto& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

/// A zero factor wins over an infinite one, so that x√x has the slope 0 at 0 and a value that a
/// branch discards does no harm.
void sweep_backwards(std::vector<Tape::Step>& steps, Index result) {
  steps[result].adjoint = 1;
  for (Index k = result; k > 0; --k) {
    const Tape::Step& step = steps[k];
    if (step.adjoint == 0) continue;
    if (step.slope_a != 0) steps[step.a].adjoint += step.adjoint * step.slope_a;
    if (step.slope_b != 0) steps[step.b].adjoint += step.adjoint * step.slope_b;
  }
}

/// Writes a swept tape to a row of the Jacobian. False if the row's pattern lacks an entry.
bool store_tape(const Tape& tape, Index row, Matrix& jacobian) {
  const SparseRows rows(jacobian);
  double* values = jacobian.valuePtr();
  std::fill(values + rows.starts[row], values + rows.starts[row + 1], 0.0);
  for (const auto& [column, step] : tape.reads) {
    const int position = rows.find(row, column);
    if (position < 0) return false;
    values[position] += tape.steps[step].adjoint;
  }
  return true;
}

class RowwiseMapping final : public Mapping {
 public:
  RowwiseMapping(Index size, std::unique_ptr<const RowKernel> kernel)
      : Mapping(size), kernel_(std::move(kernel)), blocks_(size) {}

  void evaluate(const Vector& x, Vector& value) const override {
    run_throwing_blocks(blocks_, [&](int block) {
      kernel_->evaluate(x, blocks_.begin(block), blocks_.end(block), value);
    });
  }

  void differentiate(const JacobianSite& site, Matrix& jacobian) const override {
    if (jacobian.nonZeros() > 0 && fill(site.x, jacobian)) return;
    Matrix pattern = pattern_at(site.x);
    if (jacobian.nonZeros() > 0) pattern = Matrix(pattern + jacobian);
    jacobian.swap(pattern);
    if (!fill(site.x, jacobian)) {
      throw InputError("a row read other unknowns when it was called again at the same point");
    }
  }

 private:
  /// False if a row reads an unknown outside the pattern.
  bool fill(const Vector& x, Matrix& jacobian) const {
    std::atomic<bool> complete = true;
    run_throwing_blocks(blocks_, [&](int block) {
      if (!fill_rows(x, blocks_.begin(block), blocks_.end(block), jacobian)) complete = false;
    });
    return complete;
  }

  // The tape takes the rows that forward mode leaves.
  bool fill_rows(const Vector& x, Index begin, Index end, Matrix& jacobian) const {
    Tape tape;
    for (Index row = begin; (row = kernel_->differentiate(x, row, end, jacobian)) < end; ++row) {
      tape.steps.assign(1, {});
      tape.reads.clear();
      sweep_backwards(tape.steps, kernel_->record(x, row, tape));
      if (!store_tape(tape, row, jacobian)) return false;
    }
    return true;
  }

  /// A zero for each unknown that each row reads at x.
  [[nodiscard]] Matrix pattern_at(const Vector& x) const {
    Matrix pattern(size(), size());
    int* starts = pattern.outerIndexPtr();
    std::vector<std::vector<int>> columns(blocks_.count());
    run_throwing_blocks(blocks_, [&](int block) {
      columns[block] = list_rows(x, blocks_.begin(block), blocks_.end(block), starts + 1);
    });
    const Index entries = std::accumulate(starts, starts + size() + 1, Index{0});
    if (entries > max_unknowns) {
      throw InputError(text("the rows' Jacobian has more than ", max_unknowns, " entries"));
    }
    std::partial_sum(starts, starts + size() + 1, starts);
    pattern.resizeNonZeros(entries);
    prefer_huge_pages(pattern.valuePtr(), entries * sizeof(double));
    prefer_huge_pages(pattern.innerIndexPtr(), entries * sizeof(int));
    parallel_tasks(blocks_.count(), [&](int block) {
      const int first = starts[blocks_.begin(block)];
      std::copy(columns[block].begin(), columns[block].end(), pattern.innerIndexPtr() + first);
      std::fill_n(pattern.valuePtr() + first, columns[block].size(), 0.0);
    });
    return pattern;
  }

  std::vector<int> list_rows(const Vector& x, Index begin, Index end, int* lengths) const {
    std::vector<int> columns;
    for (Index row = begin; row < end; ++row) {
      const Index first = std::ssize(columns);
      kernel_->list_reads(x, row, columns);
      std::sort(columns.begin() + first, columns.end());
      columns.erase(std::unique(columns.begin() + first, columns.end()), columns.end());
      lengths[row] = static_cast<int>(std::ssize(columns) - first);
    }
    return columns;
  }

  std::unique_ptr<const RowKernel> kernel_;
  Blocks blocks_;
};

}  // namespace

Function function_of_rows(Index size, std::unique_ptr<const RowKernel> kernel) {
  require_unknowns(size);
  return Function(std::make_shared<RowwiseMapping>(size, std::move(kernel)));
}

void refuse_unknown(Index row, Index column, Index size) {
  throw InputError(text("row ", row, " reads x[", column, "], but there are ", size, " unknowns"));
}

}  // namespace orthant::detail
