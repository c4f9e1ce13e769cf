#include <orthant/problem.hpp>

#include "model/validation.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace orthant {

namespace {

Vector constant_bound(Index size, double value) {
  Vector bound;
  detail::allocate(bound, size);
  bound.setConstant(value);
  return bound;
}

}  // namespace

Problem::Problem(Function F)
    : f_(std::move(F)),
      lower_(std::make_shared<Vector>(constant_bound(f_.size(), 0))),
      upper_(std::make_shared<Vector>(constant_bound(f_.size(), infinity))) {}

Problem::Problem(Function F, Function G) : Problem(std::move(F)) {
  if (G.size() != size()) {
    throw InputError(detail::text("G has ", G.size(), " rows, but F has ", size()));
  }
  g_ = std::move(G);
}

void Problem::set_bounds(Vector lower, Vector upper) {
  detail::normalize_bounds(lower, upper, size());
  auto new_upper = std::make_shared<Vector>(std::move(upper));
  lower_ = std::make_shared<Vector>(std::move(lower));
  upper_ = std::move(new_upper);
}

void Problem::set_bounds(double lower, double upper) {
  set_bounds(constant_bound(size(), lower), constant_bound(size(), upper));
}

}  // namespace orthant
