#include <orthant/problem.hpp>

#include "model/validation.hpp"
#include "support/text.hpp"

namespace orthant {

Problem::Problem(Function F)
    : f_(std::move(F)),
      lower_(Vector::Zero(f_.size())),
      upper_(Vector::Constant(f_.size(), infinity)) {}

Problem::Problem(Function F, Function G) : Problem(std::move(F)) {
  if (G.size() != size()) {
    throw InputError(detail::text("G has ", G.size(), " rows, but F has ", size()));
  }
  g_ = std::move(G);
}

void Problem::set_bounds(Vector lower, Vector upper) {
  detail::normalize_bounds(lower, upper, size());
  lower_ = std::move(lower);
  upper_ = std::move(upper);
}

void Problem::set_bounds(double lower, double upper) {
  set_bounds(Vector::Constant(size(), lower), Vector::Constant(size(), upper));
}

}  // namespace orthant
