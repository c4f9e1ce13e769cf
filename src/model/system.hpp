#pragma once

#include <optional>
#include <orthant/problem.hpp>

#include "model/evaluator.hpp"
#include "model/profiler.hpp"

namespace orthant::detail {

/// Unknowns with the functions' values there.
struct Point {
  Vector x;
  Vector f;
  Vector general_g;  // empty where G(x) = x

  [[nodiscard]] const Vector& g() const { return general_g.size() == 0 ? x : general_g; }
};

void copy(const Point& from, Point& to);

/// The problem as one solver holds it: functions, Jacobians and bounds.
class System {
 public:
  System(Problem problem, Profiler& profiler);

  [[nodiscard]] Index size() const { return problem_.size(); }
  [[nodiscard]] const Vector& lower() const { return problem_.lower(); }
  [[nodiscard]] const Vector& upper() const { return problem_.upper(); }
  [[nodiscard]] bool has_upper_bounds() const { return has_upper_bounds_; }

  /// Changes whenever the bounds may have.
  [[nodiscard]] std::int64_t bounds_version() const { return bounds_version_; }

  /// Whether G(x) = x.
  [[nodiscard]] bool is_box() const { return !g_; }

  /// Whether F and G both are.
  [[nodiscard]] bool is_affine() const;

  [[nodiscard]] const Evaluator& F() const { return f_; }

  /// Null where G(x) = x.
  [[nodiscard]] const Evaluator* G() const { return g_ ? &*g_ : nullptr; }

  /// Fills in the values at point.x.
  void evaluate(Point& point) const;

  /// Updates the Jacobians at an evaluated point; false if an entry is not finite.
  bool differentiate(const Point& point) {
    return differentiate_f(point) && differentiate_g(point);
  }
  bool differentiate_f(const Point& point);
  bool differentiate_g(const Point& point);

  /// The natural residual; infinite if a value is not finite.
  [[nodiscard]] double residual(const Point& point) const;

  /// The same with F_i multiplied by weights[i].
  [[nodiscard]] double residual(const Point& point, const Vector& weights) const;

  /// Whether x is within the bounds. Only G(x) = x puts bounds on x.
  [[nodiscard]] bool contains(const Vector& x) const;

  /// Moves x into the bounds, where G(x) = x.
  void project(Vector& x) const;

  void set_bounds(const Vector& lower, const Vector& upper);
  void set_offset(const Vector& q);
  void set_matrix(const Matrix& M);

 private:
  [[nodiscard]] const AffineMapping& affine_f(const char* caller) const;

  Problem problem_;
  Profiler& profiler_;
  Evaluator f_;
  std::optional<Evaluator> g_;
  bool has_upper_bounds_;
  std::int64_t bounds_version_ = 0;
};

}  // namespace orthant::detail
