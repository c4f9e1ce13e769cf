#include <cmath>

#include "gallery/problems.hpp"

namespace orthant::gallery {
namespace {

using Dense = Eigen::MatrixXd;

Vector point(std::initializer_list<double> values) {
  return Eigen::Map<const Vector>(values.begin(), static_cast<Index>(values.size()));
}

std::vector<Vector> multiples_of_ones(Index size, std::initializer_list<double> factors) {
  std::vector<Vector> points;
  for (const double factor : factors) points.emplace_back(Vector::Constant(size, factor));
  return points;
}

// The pattern is full, so that it does not depend on which derivatives vanish at a point.
Function dense_function(Index size, std::function<Vector(const Vector&)> value,
                        std::function<Dense(const Vector&)> derivative) {
  return {size, [value = std::move(value)](const Vector& x, Vector& out) { out = value(x); },
          [size, derivative = std::move(derivative)](const Vector& x, Matrix& jacobian) {
            if (jacobian.nonZeros() != size * size) jacobian = Dense::Ones(size, size).sparseView();
            const Dense entries = derivative(x);
            for (Index i = 0; i < size; ++i) {
              for (Index j = 0; j < size; ++j) jacobian.valuePtr()[i * size + j] = entries(i, j);
            }
          }};
}

Function dense_affine(const Dense& M, Vector q) { return affine(M.sparseView(), std::move(q)); }

Function four_quadratics(double a, double b, double c) {
  return dense_function(
      4,
      [=](const Vector& x) {
        const double s = x[0];
        const double t = x[1];
        return point({3 * s * s + 2 * s * t + 2 * t * t + x[2] + 3 * x[3] - 6,
                      2 * s * s + s + t * t + a * x[2] + 2 * x[3] - 2,
                      3 * s * s + s * t + 2 * t * t + 2 * x[2] + b * x[3] - c,
                      s * s + 3 * t * t + 2 * x[2] + 3 * x[3] - 3});
      },
      [=](const Vector& x) {
        const double s = x[0];
        const double t = x[1];
        return Dense{{6 * s + 2 * t, 2 * s + 4 * t, 1, 3},
                     {4 * s + 1, 2 * t, a, 2},
                     {6 * s + t, s + 4 * t, 2, b},
                     {2 * s, 6 * t, 2, 3}};
      });
}

Function shifted_squares(double first, double second) {
  return dense_function(
      2,
      [=](const Vector& x) {
        return point({x[0] * x[0] + first, x[1] * x[1] + second});
      },
      [](const Vector& x) {
        return Dense{{2 * x[0], 0}, {0, 2 * x[1]}};
      });
}

Dense second_differences() {
  return Dense{{2, -1, 0, 0}, {-1, 2, -1, 0}, {0, -1, 2, -1}, {0, 0, -1, 2}};
}

Instance implicit_problem(Function G) {
  return {Problem(dense_affine(second_differences(), Vector::Ones(4)), std::move(G)),
          multiples_of_ones(4, {0, -0.5, -1})};
}

// Each firm's marginal cost less its marginal revenue.
Function cournot_market(const Vector& cost, const Vector& beta, double scale, double gamma) {
  const Index firms = cost.size();
  const auto price = [=](double total) { return std::pow(5000 / total, 1 / gamma); };
  return dense_function(
      firms,
      [=](const Vector& x) {
        const double total = x.sum();
        Vector value(firms);
        for (Index i = 0; i < firms; ++i) {
          value[i] = cost[i] + std::pow(scale * x[i], 1 / beta[i]) -
                     price(total) * (1 - x[i] / (gamma * total));
        }
        return value;
      },
      [=](const Vector& x) {
        const double total = x.sum();
        const double price_drop = price(total) / (gamma * total);
        Dense jacobian(firms, firms);
        for (Index i = 0; i < firms; ++i) {
          jacobian.row(i).setConstant(price_drop * (1 - (1 + 1 / gamma) * x[i] / total));
          jacobian(i, i) += price_drop + scale / beta[i] * std::pow(scale * x[i], 1 / beta[i] - 1);
        }
        return jacobian;
      });
}

// The demands divide the income by a price plus `shift`.
Function walras_market(double alpha, double b2, double b3, double shift) {
  return dense_function(
      4,
      [=](const Vector& x) {
        const double income = b2 * x[2] + b3 * x[3];
        return point({-x[1] + x[2] + x[3], x[0] - alpha * income / (x[1] + shift),
                      b2 - x[0] - (1 - alpha) * income / (x[2] + shift), b3 - x[0]});
      },
      [=](const Vector& x) {
        const double income = b2 * x[2] + b3 * x[3];
        const double first = alpha / (x[1] + shift);
        const double second = (1 - alpha) / (x[2] + shift);
        return Dense{{0, -1, 1, 1},
                     {1, first * income / (x[1] + shift), -first * b2, -first * b3},
                     {-1, 0, second * (income / (x[2] + shift) - b2), -second * b3},
                     {-1, 0, 0, 0}};
      });
}

}  // namespace

Instance kojima_shindo() {
  // The four starts of Vivas, Pérez and Arias, then MCPLIB's others.
  return {Problem(four_quadratics(10, 9, 9)),
          {point({0, 0, 0, 0}), point({1, 0, 1, 0}), point({1, 0, 0, 0}), point({0, 1, 1, 0}),
           point({1, 1, 1, 1}), point({100, 100, 100, 100}), point({0, 1, 0, 1}),
           point({1.25, 0, 0, 0.5})},
          {point({std::sqrt(6.0) / 2, 0, 0, 0.5}), point({1, 0, 3, 0})}};
}

Instance josephy() {
  return {
      Problem(four_quadratics(3, 3, 1)),
      {point({0, 0, 0, 0}), point({1, 1, 1, 1}), point({100, 100, 100, 100}), point({1, 0, 1, 0}),
       point({1, 0, 0, 0}), point({0, 1, 1, 0}), point({0, 1, 0, 1}), point({1.25, 0, 0, 0.5})},
      {point({std::sqrt(6.0) / 2, 0, 0, 0.5})}};
}

Instance squares() {
  return {Problem(shifted_squares(0, 0), shifted_squares(10, 1)),
          {point({10, 1}), point({100, 100}), point({1000, 1000}), point({10000, 10000})},
          {point({0, 0})}};
}

Instance quasi_variational() {
  return {Problem(dense_affine(Dense{{2, 8.0 / 3}, {1.25, 2}}, point({-100.0 / 3, -22.5})),
                  dense_affine(Dense{{0, -1}, {-1, 0}}, point({15, 20}))),
          {point({0, 0}), point({5, 0}), point({11, 0})},
          {point({10, 5}), point({20, 15})}};
}

Instance implicit_linear() {
  Instance instance = implicit_problem(
      dense_affine(second_differences() + Dense::Identity(4, 4), Vector::Constant(4, 1.5)));
  instance.solutions = {point({-0.9, -1.2, -1.2, -0.9})};
  return instance;
}

Instance implicit_nonlinear() {
  const Dense A = second_differences();
  const auto F = [A](const Vector& x) -> Eigen::ArrayXd { return A.lazyProduct(x).array() + 1; };
  return implicit_problem(dense_function(
      4, [=](const Vector& x) -> Vector { return x.array() + 0.5 + F(x) * (1.5 - 0.25 * F(x)); },
      [=](const Vector& x) -> Dense {
        return Dense::Identity(4, 4) + Vector(1.5 - 0.5 * F(x)).asDiagonal() * A;
      }));
}

Instance cournot_5() {
  const Function F =
      cournot_market(point({10, 8, 6, 4, 2}), point({1.2, 1.1, 1, 0.9, 0.8}), 5, 1.1);
  return {Problem(F, F),
          multiples_of_ones(5, {1, 10, 20}),
          {point({15.4293, 12.4986, 9.6635, 7.1651, 5.1326})}};
}

Instance cournot_10() {
  return {Problem(cournot_market(point({5, 3, 8, 5, 1, 3, 7, 4, 6, 3}),
                                 point({1.2, 1, 0.9, 0.6, 1.5, 1, 0.7, 1.1, 0.95, 0.75}), 10, 1.2)),
          {Vector::Ones(10), Vector::Constant(10, 10),
           point({1, 1.2, 1.4, 1.6, 1.8, 2.1, 2.3, 2.5, 2.7, 2.9}),
           point({7, 4, 3, 1, 18, 4, 1, 6, 3, 2})},
          {point({7.4415467, 4.0978104, 2.5906437, 0.9353858, 17.9489523, 4.0978104, 1.3047258,
                  5.5900825, 3.2221795, 1.6770943})}};
}

Instance billups() {
  return {Problem(dense_function(
              1, [](const Vector& x) { return point({(x[0] - 1) * (x[0] - 1) - 1.01}); },
              [](const Vector& x) -> Dense { return Dense::Constant(1, 1, 2 * (x[0] - 1)); })),
          multiples_of_ones(1, {0, 1, 3}),
          {point({1 + std::sqrt(1.01)})}};
}

Instance mathiesen(double alpha, double b2, double b3) {
  Instance instance{Problem(walras_market(alpha, b2, b3, 0)), {Vector::Ones(4)}};
  // The point with x3 = 1 on the ray of solutions that uses up the third good, if there is one.
  const double income = (b2 - b3) / (1 - alpha);
  const double last_price = (income - b2) / b3;
  if (last_price >= 0) instance.solutions = {point({b3, 1 + last_price, 1, last_price})};
  return instance;
}

Instance mathiesen_modified() {
  // The starts of Sánchez, Pérez and Martínez. The solutions are the segment between these two.
  return {Problem(walras_market(0.9, 5, 3, 1)),
          {point({1, 1, 1, 1}), point({100, 100, 100, 100}), point({1, 0, 1, 0})},
          {point({0, 0, 0, 0}), point({3, 0, 0, 0})}};
}

Instance hs66() {
  const Function F = dense_function(
      8,
      [](const Vector& x) {
        const double s = std::exp(x[0]);
        const double t = std::exp(x[1]);
        return point({-0.8 + x[3] * s + x[5], -x[3] + x[4] * t + x[6], 0.2 - x[4] + x[7], x[1] - s,
                      x[2] - t, 100 - x[0], 100 - x[1], 10 - x[2]});
      },
      [](const Vector& x) {
        const double s = std::exp(x[0]);
        const double t = std::exp(x[1]);
        const Dense constraints{{-s, 1, 0}, {0, -t, 1}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
        Dense jacobian = Dense::Zero(8, 8);
        jacobian(0, 0) = x[3] * s;
        jacobian(1, 1) = x[4] * t;
        jacobian.bottomLeftCorner(5, 3) = constraints;
        jacobian.topRightCorner(3, 5) = -constraints.transpose();
        return jacobian;
      });
  return {Problem(F),
          {Vector::Zero(8), Vector::Constant(8, -1), point({-1, -1, -1, -1, 1, 1, 1, 1})},
          {point({0.1841264879, 1.2021678732, 3.3273223226, 0.6654644645, 0.2, 0, 0, 0})}};
}

}  // namespace orthant::gallery
