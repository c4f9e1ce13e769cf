#pragma once

#include <functional>
#include <orthant/types.hpp>

namespace orthant::detail {

/// Replaces a vector by its product with a matrix, or with the transpose; false if that fails.
using InPlaceProduct = std::function<bool(Vector& v, bool transposed)>;

/// A lower estimate of the 1-norm of a matrix that is known by its products, such as an inverse;
/// infinite if a product fails. The method is Hager's (1984), with Higham's safeguard (1988).
double estimate_one_norm(Index size, const InPlaceProduct& apply);

}  // namespace orthant::detail
