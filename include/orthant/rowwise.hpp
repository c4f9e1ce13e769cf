#pragma once

#include <orthant/detail/row_kernel.hpp>

namespace orthant {

/// The function whose row i is `formula(x, i)`. Its pattern and exact Jacobian are derived:
///
///     rowwise(n, [n](const auto& x, Index i) { return 2 * x[i] - x[(i + 1) % n] + exp(x[i]); })
///
/// `x` offers `x[j]`, `x(j)` and `x.size()`; an index out of range throws InputError. Its entries
/// have the type `decltype(x[i])`, to which numbers convert, with arithmetic, comparisons and these
/// functions, called without `std::`: abs, fabs, min, max, fmin, fmax, pow, sqrt, cbrt, hypot, exp,
/// expm1, log, log1p, log2, log10, sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh,
/// erf, erfc, isfinite and isnan. Branches may change which unknowns a row reads.
///
/// The formula is copied, and called from several threads at once. Its exceptions reach the caller.
template <class Formula>
Function rowwise(Index size, Formula formula) {
  return detail::function_of_rows(
      size, std::make_unique<detail::FormulaKernel<Formula>>(std::move(formula)));
}

}  // namespace orthant
