#include "methods/infeasibility.hpp"

#include "support/text.hpp"

namespace orthant::detail {
namespace {

/// The largest value within the bounds of an affine function that is given term by term.
class LargestValue {
 public:
  LargestValue(const System& system, double constant)
      : system_(system), value_(constant), terms_(std::abs(constant)) {}

  void add(Index unknown, double factor) {
    if (factor == 0) return;
    const double term = factor * (factor > 0 ? system_.upper() : system_.lower())[unknown];
    value_ += term;
    terms_ += std::abs(term);
  }

  [[nodiscard]] bool is_below(double limit) const { return value_ + 1e-12 * terms_ < limit; }

 private:
  const System& system_;
  double value_;
  double terms_;
};

/// Whether sign · F_i must be at least 0 at a solution.
bool is_sign_required(const System& system, Index row, double sign) {
  return std::isinf((sign > 0 ? system.upper() : system.lower())[row]);
}

bool row_refutes(Workspace& work, Index row, double sign) {
  const System& system = work.system;
  if (!is_sign_required(system, row, sign)) return false;
  const SparseRows& M = system.F().jacobian();
  LargestValue largest(system, sign * system.F().affine()->offset()[row]);
  for (int k = M.starts[row]; k < M.starts[row + 1]; ++k) {
    largest.add(M.columns[k], sign * M.values[k]);
  }
  if (!largest.is_below(-work.options.tolerance)) return false;
  work.findings.certificate = sign * Vector::Unit(system.size(), row);
  const char* wrong = sign > 0 ? "negative" : "positive";
  work.findings.cause = M.largest(row) == 0
                            ? text("No unknown affects row ", row,
                                   " of F, and its bounds forbid its ", wrong, " value.")
                            : text("Row ", row, " of F is ", wrong,
                                   " everywhere within the bounds, which its own bounds forbid.");
  return true;
}

// A body that nothing holds, under a load that does not balance, is the common case.
bool sum_refutes(Workspace& work, double sign) {
  const System& system = work.system;
  const SparseRows& M = system.F().jacobian();
  Vector y = Vector::Zero(system.size());
  Vector factors = Vector::Zero(system.size());
  for (Index i = 0; i < system.size(); ++i) {
    if (!is_sign_required(system, i, sign)) continue;
    y[i] = sign;
    for (int k = M.starts[i]; k < M.starts[i + 1]; ++k) factors[M.columns[k]] += sign * M.values[k];
  }
  LargestValue largest(system, y.dot(system.F().affine()->offset()));
  for (Index j = 0; j < system.size(); ++j) largest.add(j, factors[j]);
  if (!largest.is_below(-work.options.tolerance * y.lpNorm<1>())) return false;
  work.findings.certificate = std::move(y);
  work.findings.cause =
      text("The rows of F without ", sign > 0 ? "an upper" : "a lower", " bound have a ",
           sign > 0 ? "negative" : "positive", " sum everywhere within the bounds.");
  return true;
}

}  // namespace

bool find_plain_certificate(Workspace& work) {
  if (!work.system.is_box() || !work.system.is_affine()) return false;
  for (Index i = 0; i < work.system.size(); ++i) {
    if (row_refutes(work, i, 1) || row_refutes(work, i, -1)) return true;
  }
  return sum_refutes(work, 1) || sum_refutes(work, -1);
}

}  // namespace orthant::detail
