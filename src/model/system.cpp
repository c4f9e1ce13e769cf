#include "model/system.hpp"

#include "model/natural_residual.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"
#include "support/vector_ops.hpp"

namespace orthant::detail {
namespace {

bool any_finite(const Vector& upper) {
  return std::any_of(upper.begin(), upper.end(), [](double bound) { return bound < infinity; });
}

}  // namespace

void copy(const Point& from, Point& to) {
  copy(from.x, to.x);
  copy(from.f, to.f);
  copy(from.general_g, to.general_g);
}

System::System(Problem problem, Profiler& profiler)
    : problem_(std::move(problem)),
      profiler_(profiler),
      f_(problem_.F(), "the Jacobian of F"),
      has_upper_bounds_(any_finite(upper())) {
  if (problem_.G()) g_.emplace(*problem_.G(), "the Jacobian of G");
}

bool System::is_affine() const {
  return f_.affine() != nullptr && (!g_ || g_->affine() != nullptr);
}

void System::evaluate(Point& point) const {
  const auto timer = profiler_.time(&Profile::functions);
  f_.evaluate(point.x, point.f);
  if (g_) g_->evaluate(point.x, point.general_g);
}

bool System::differentiate_f(const Point& point) {
  if (f_.affine() != nullptr) return true;
  const auto timer = profiler_.time(&Profile::jacobians);
  if (!is_box()) return f_.differentiate({point.x, point.f});
  return f_.differentiate({point.x, point.f, &lower(), &upper()});
}

bool System::differentiate_g(const Point& point) {
  if (!g_ || g_->affine() != nullptr) return true;
  const auto timer = profiler_.time(&Profile::jacobians);
  return g_->differentiate({point.x, point.general_g});
}

double System::residual(const Point& point) const {
  return max_over(size(),
                  [g = point.g().data(), f = point.f.data(), l = lower().data(),
                   u = upper().data()](Index i) { return row_residual(g[i], f[i], l[i], u[i]); });
}

double System::residual(const Point& point, const Vector& weights) const {
  return max_over(size(), [g = point.g().data(), f = point.f.data(), w = weights.data(),
                           l = lower().data(), u = upper().data()](Index i) {
    return row_residual(g[i], w[i] * f[i], l[i], u[i]);
  });
}

bool System::contains(const Vector& x) const {
  if (!is_box()) return true;
  return max_over(size(), [in = x.data(), l = lower().data(), u = upper().data()](Index i) {
           return clamp_value(in[i], l[i], u[i]) == in[i] ? 0.0 : 1.0;
         }) == 0;
}

void System::project(Vector& x) const {
  if (!is_box()) return;
  for_each_index(size(), [out = x.data(), l = lower().data(), u = upper().data()](Index i) {
    out[i] = clamp_value(out[i], l[i], u[i]);
  });
}

void System::set_bounds(const Vector& lower, const Vector& upper) {
  problem_.set_bounds(lower, upper);
  has_upper_bounds_ = any_finite(problem_.upper());
  ++bounds_version_;
}

void System::set_offset(const Vector& q) {
  f_.replace(std::make_shared<AffineMapping>(affine_f("set_offset").matrix(), q));
}

void System::set_matrix(const Matrix& M) {
  const Vector& q = affine_f("set_matrix").offset();
  f_.replace(std::make_shared<AffineMapping>(AffineMapping::checked_matrix(Matrix(M), size()), q));
}

const AffineMapping& System::affine_f(const char* caller) const {
  if (f_.affine() == nullptr) throw InputError(text(caller, " needs an F made by affine()"));
  return *f_.affine();
}

}  // namespace orthant::detail
