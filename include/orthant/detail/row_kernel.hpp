#pragma once

#include <memory>
#include <orthant/detail/gradients.hpp>
#include <orthant/function.hpp>
#include <utility>

// Not for users: the loops over a row's formula. They are compiled with the formula, so that it is
// inlined; the library runs them in parallel.
namespace orthant::detail {

class RowKernel {
 public:
  virtual ~RowKernel() = default;

  virtual void evaluate(const Vector& x, Index begin, Index end, Vector& value) const = 0;

  /// Appends the unknowns that a row reads, with repeats.
  virtual void list_reads(const Vector& x, Index row, std::vector<int>& columns) const = 0;

  /// Fills rows of the Jacobian in forward mode. Returns `end`, or stops at the first row that is
  /// long, reads an unknown outside its pattern or has a derivative that is not finite.
  virtual Index differentiate(const Vector& x, Index begin, Index end, Matrix& jacobian) const = 0;

  /// Appends a row's operations to the tape, and returns the step of its result.
  virtual Index record(const Vector& x, Index row, Tape& tape) const = 0;
};

Function function_of_rows(Index size, std::unique_ptr<const RowKernel> kernel);

[[noreturn]] void refuse_unknown(Index row, Index column, Index size);

/// The x that a row's formula sees.
template <class Seeds>
class Unknowns {
 public:
  using Scalar = Number<decltype(std::declval<Seeds>().seed(0))>;

  Unknowns(const double* x, Index size, Index row, Seeds& seeds)
      : x_(x), size_(size), row_(row), seeds_(seeds) {}

  [[nodiscard]] Index size() const { return size_; }

  Scalar operator[](Index column) const {
    if (column < 0 || column >= size_) refuse_unknown(row_, column, size_);
    return {x_[column], seeds_.seed(column)};
  }

  Scalar operator()(Index column) const { return (*this)[column]; }

 private:
  const double* x_;
  Index size_;
  Index row_;
  Seeds& seeds_;
};

template <class Formula>
class FormulaKernel final : public RowKernel {
 public:
  explicit FormulaKernel(Formula formula) : formula_(std::move(formula)) {}

  [[gnu::flatten]] void evaluate(const Vector& x, Index begin, Index end,
                                 Vector& value) const override {
    NoSeeds seeds;
    for (Index row = begin; row < end; ++row) value[row] = compute(x, row, seeds).value();
  }

  [[gnu::flatten]] void list_reads(const Vector& x, Index row,
                                   std::vector<int>& columns) const override {
    ListingSeeds seeds{columns};
    compute(x, row, seeds);
  }

  Index differentiate(const Vector& x, Index begin, Index end, Matrix& jacobian) const override {
    // The cost grows with the width, so each is used until a row outgrows it.
    begin = differentiate_up_to<2>(x, begin, end, jacobian);
    begin = differentiate_up_to<6>(x, begin, end, jacobian);
    return differentiate_up_to<8>(x, begin, end, jacobian);
  }

  Index record(const Vector& x, Index row, Tape& tape) const override {
    return compute(x, row, tape).gradient().step;
  }

 private:
  template <int width>
  [[gnu::flatten]] Index differentiate_up_to(const Vector& x, Index begin, Index end,
                                             Matrix& jacobian) const {
    const int* starts = jacobian.outerIndexPtr();
    for (Index row = begin; row < end; ++row) {
      ShortSeeds<width> seeds{jacobian.innerIndexPtr() + starts[row],
                              starts[row + 1] - starts[row]};
      if (seeds.count > width) return row;
      const auto partials = compute(x, row, seeds).gradient().partials;
      if (!seeds.complete || !std::isfinite(partials.sum())) return row;
      double* values = jacobian.valuePtr() + starts[row];
#pragma GCC unroll 8
      for (int k = 0; k < width; ++k) {
        if (k < seeds.count) values[k] = partials[k];
      }
    }
    return end;
  }

  template <class Seeds>
  typename Unknowns<Seeds>::Scalar compute(const Vector& x, Index row, Seeds& seeds) const {
    const Unknowns<Seeds> unknowns(x.data(), x.size(), row, seeds);
    return formula_(unknowns, row);
  }

  Formula formula_;
};

}  // namespace orthant::detail
