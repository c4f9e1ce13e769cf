#include <exception>
#include <numeric>
#include <orthant/detail/row_kernel.hpp>
#include <span>

#include "model/mapping.hpp"
#include "model/validation.hpp"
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

/// Entries of one block of rows that the pattern lacks, in order.
using NewEntries = std::vector<Eigen::Triplet<double>>;

/// Writes a swept tape to a row of the Jacobian.
void store_tape(Tape& tape, int row, Matrix& jacobian, NewEntries& lacking) {
  const SparseRows rows(jacobian);
  double* values = jacobian.valuePtr();
  std::fill(values + rows.starts[row], values + rows.starts[row + 1], 0.0);
  std::sort(tape.reads.begin(), tape.reads.end(),
            [](const auto& a, const auto& b) { return a.column < b.column; });
  for (auto read = tape.reads.begin(); read != tape.reads.end();) {
    const Index column = read->column;
    double sum = 0;
    for (; read != tape.reads.end() && read->column == column; ++read) {
      sum += tape.steps[read->step].adjoint;
    }
    if (const int position = rows.find(row, column); position >= 0) {
      values[position] = sum;
    } else {
      lacking.emplace_back(row, column, sum);
    }
  }
}

void add_new_entries(std::span<const NewEntries> blocks, Matrix& jacobian) {
  std::array<Index, Blocks::max_count> firsts{};
  Index total = 0;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    firsts[block] = std::exchange(total, total + std::ssize(blocks[block]));
  }
  if (total == 0) return;
  if (total + jacobian.nonZeros() > max_unknowns) {
    throw InputError(text("the rows' Jacobian has more than ", max_unknowns, " entries"));
  }
  Matrix added(jacobian.rows(), jacobian.cols());
  added.resizeNonZeros(total);
  int* starts = added.outerIndexPtr();
  parallel_tasks(static_cast<int>(blocks.size()), [&](int block) {
    Index position = firsts[block];
    for (const auto& entry : blocks[block]) {
      ++starts[entry.row() + 1];
      added.innerIndexPtr()[position] = entry.col();
      added.valuePtr()[position++] = entry.value();
    }
  });
  std::partial_sum(starts, starts + added.rows() + 1, starts);
  if (jacobian.nonZeros() > 0) added = Matrix(added + jacobian);
  jacobian.swap(added);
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
    std::array<NewEntries, Blocks::max_count> lacking;
    run_throwing_blocks(blocks_, [&](int block) {
      lacking[block] = fill_rows(site.x, blocks_.begin(block), blocks_.end(block), jacobian);
    });
    add_new_entries(std::span(lacking).first(blocks_.count()), jacobian);
  }

 private:
  // The tape takes the rows that forward mode leaves, and so finds the pattern.
  NewEntries fill_rows(const Vector& x, Index begin, Index end, Matrix& jacobian) const {
    NewEntries lacking;
    Tape tape;
    for (Index row = begin; (row = kernel_->differentiate(x, row, end, jacobian)) < end; ++row) {
      tape.steps.assign(1, {});
      tape.reads.clear();
      sweep_backwards(tape.steps, kernel_->record(x, row, tape));
      store_tape(tape, static_cast<int>(row), jacobian, lacking);
    }
    return lacking;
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
