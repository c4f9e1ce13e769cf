#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

// The scalar decisions of Newton's method, apart from any vector type. The constants are those of
// Kanzow and Kleinmichel (1998) and Vivas, Pérez and Arias (2023).
namespace orthant::detail {

/// The λ to use at a point with this merit.
inline double dynamic_lambda(double lambda, double merit) {
  lambda = merit <= 1e-2 ? merit : std::min(10 * merit, lambda);
  if (merit <= 1e-4) lambda = std::min(1e-8, lambda);
  return std::max(lambda, 1e-20);  // At 0 the root could vanish away from the origin.
}

/// Whether a direction of this slope ∇Ψᵀd and length descends steeply enough.
inline bool descends_enough(double slope, double length) {
  return slope < 0 && slope <= -1e-8 * std::pow(length, 2.1);
}

/// The largest of the latest merits, which a nonmonotone step must improve on.
class MeritMemory {
 public:
  explicit MeritMemory(int length) : length_(std::clamp(length, 1, capacity)) {}

  /// Adds the current merit and returns the reference.
  double push(double merit) {
    merits_[count_++ % length_] = merit;
    return *std::max_element(merits_.begin(), merits_.begin() + std::min(count_, length_));
  }

  void clear() { count_ = 0; }

 private:
  static constexpr int capacity = 1000;
  std::array<double, capacity> merits_;
  int length_;
  int count_ = 0;
};

struct AcceptedStep {
  double length;
  double merit;
};

struct ArmijoRule {
  double reference;  // the merit to improve on
  double slope;      // ∇Ψᵀd
  double shortest = 1e-12;
};

/// Halves the step until merit_at(length) falls enough. A merit that is not finite, as outside the
/// functions' domain, shortens it too. The accepted length is the last one tried.
template <class MeritAt>
std::optional<AcceptedStep> armijo_search(const ArmijoRule& rule, const MeritAt& merit_at) {
  constexpr double sigma = 1e-4;
  for (double length = 1; length >= rule.shortest; length /= 2) {
    const double merit = merit_at(length);
    if (merit < rule.reference && merit <= rule.reference + sigma * length * rule.slope) {
      return AcceptedStep{length, merit};
    }
  }
  return std::nullopt;
}

}  // namespace orthant::detail
