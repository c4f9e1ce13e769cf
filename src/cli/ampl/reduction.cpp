#include "cli/ampl/reduction.hpp"

#include <algorithm>
#include <cmath>

namespace orthant::cli {

Reduction::Reduction(const io::NlModel& model, Presolve presolve)
    : model_(model),
      pairing_(pair_up(model, presolve)),
      size_(static_cast<Index>(pairing_.pairs.size())),
      position_(model.linear.cols(), -1) {
  for (int k = 0; k < size_; ++k) position_[pairing_.pairs[k].variable] = k;
}

Problem Reduction::problem() const {
  Vector lower(size_);
  Vector upper(size_);
  bool general = false;
  for (Index k = 0; k < size_; ++k) {
    lower[k] = pairing_.pairs[k].lower;
    upper[k] = pairing_.pairs[k].upper;
    general |= pairing_.pairs[k].g.row >= 0;
  }
  const Function F = function_of(&Pair::f);
  Problem problem = general ? Problem(F, function_of(&Pair::g)) : Problem(F);
  problem.set_bounds(std::move(lower), std::move(upper));
  return problem;
}

Vector Reduction::unknowns_in(const Vector& variables) const {
  Vector unknowns(size_);
  for (Index k = 0; k < size_; ++k) unknowns[k] = variables[pairing_.pairs[k].variable];
  return unknowns;
}

Vector Reduction::variables_at(const Vector& unknowns) const {
  const auto within_bounds = [this](const Vector& x) -> Vector {
    return x.cwiseMax(model_.lower).cwiseMin(model_.upper);
  };
  Vector variables = within_bounds(spread(unknowns));
  for (const Definition& definition : pairing_.definitions) variables[definition.variable] = 0;
  Vector rows;
  model_.evaluate(variables, rows);
  for (const auto& [variable, row, coefficient] : pairing_.definitions) {
    // Callers cannot load NaN, and --start could not go on from it.
    if (std::isfinite(rows[row])) variables[variable] = 0.0 - rows[row] / coefficient;
  }
  return within_bounds(variables);
}

Vector Reduction::spread(const Vector& unknowns) const {
  Vector variables = pairing_.base;
  for (Index k = 0; k < size_; ++k) variables[pairing_.pairs[k].variable] = unknowns[k];
  return variables;
}

Function Reduction::function_of(Member side) const {
  const bool linear = std::all_of(pairing_.pairs.begin(), pairing_.pairs.end(), [&](auto& pair) {
    return (pair.*side).row < 0 || (pair.*side).row >= model_.nonlinear_rows;
  });
  if (linear) {
    Matrix M;
    gather(side, model_.linear, M);
    Vector q(size_);
    evaluate(side, Vector::Zero(size_), q);
    return affine(std::move(M), std::move(q));
  }
  return {size_, [this, side](const Vector& x, Vector& value) { evaluate(side, x, value); },
          [this, side, whole = Matrix(model_.linear)](const Vector& x, Matrix& jacobian) mutable {
            model_.differentiate(spread(x), whole);
            gather(side, whole, jacobian);
          }};
}

void Reduction::evaluate(Member side, const Vector& unknowns, Vector& value) const {
  Vector rows;
  model_.evaluate(spread(unknowns), rows);
  for (Index k = 0; k < size_; ++k) {
    const auto& [row, scale, offset] = pairing_.pairs[k].*side;
    value[k] = row < 0 ? unknowns[k] : scale * rows[row] + offset;
  }
}

void Reduction::gather(Member side, const Matrix& model_jacobian, Matrix& jacobian) const {
  jacobian.resize(size_, size_);
  for (Index k = 0; k < size_; ++k) {
    const Side& source = pairing_.pairs[k].*side;
    jacobian.startVec(k);
    if (source.row < 0) {
      jacobian.insertBack(k, k) = 1;
      continue;
    }
    for (Matrix::InnerIterator term(model_jacobian, source.row); term; ++term) {
      const int column = position_[term.index()];
      if (column >= 0) jacobian.insertBack(k, column) = source.scale * term.value();
    }
  }
  jacobian.finalize();
}

}  // namespace orthant::cli
