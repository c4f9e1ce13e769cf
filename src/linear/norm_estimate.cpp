#include "linear/norm_estimate.hpp"

#include <algorithm>

namespace orthant::detail {

double estimate_one_norm(Index size, const InPlaceProduct& apply) {
  constexpr int max_rounds = 5;
  double estimate = 0;
  Vector v = Vector::Constant(size, 1.0 / static_cast<double>(size));
  for (int round = 0; round < max_rounds; ++round) {
    if (!apply(v, false)) return infinity;
    const double norm = v.lpNorm<1>();
    if (norm <= estimate) break;
    estimate = norm;
    // The gradient of the norm points at the most promising column.
    for (double& entry : v) entry = entry < 0 ? -1 : 1;
    if (!apply(v, true)) return infinity;
    Index column = 0;
    v.cwiseAbs().maxCoeff(&column);
    v = Vector::Unit(size, column);
  }

  // Growing entries of alternating sign catch the matrices that mislead that ascent.
  v = Vector::LinSpaced(size, 1, 2);
  for (Index i = 1; i < size; i += 2) v[i] = -v[i];
  v /= v.lpNorm<1>();
  return apply(v, false) ? std::max(estimate, v.lpNorm<1>()) : infinity;
}

}  // namespace orthant::detail
