#include <orthant/derivatives.hpp>
#include <random>
#include <span>

#include "model/difference_step.hpp"
#include "model/validation.hpp"
#include "support/sparse_rows.hpp"
#include "support/text.hpp"

namespace orthant {
namespace detail {
namespace {

/// Finds wrong entries by group testing: it compares the Jacobian with differences along a
/// direction that moves many unknowns, and halves a group that disagrees until one is left.
class JacobianAudit {
 public:
  JacobianAudit(char name, const Mapping& mapping, const JacobianSite& site)
      : name_(name), mapping_(mapping), site_(site), rows_(mapping.size(), mapping.size()) {
    mapping.differentiate(site, rows_);
    normalize_pattern(text("the Jacobian of ", name), rows_, mapping.size());
    columns_ = rows_;
    const auto finite_size = [](double v) { return std::isfinite(v) ? std::abs(v) : 0.0; };
    const Vector terms = rows_.unaryExpr(finite_size) * site.x.cwiseAbs().cwiseMax(1.0);
    rounding_ = 32 * std::numeric_limits<double>::epsilon() * (site.value.cwiseAbs() + terms);
    // Unequal steps keep errors in one row from cancelling.
    std::minstd_rand random;
    weights_.resize(mapping.size());
    for (double& weight : weights_) weight = std::uniform_real_distribution(1.0, 2.0)(random);
  }

  std::vector<JacobianCheck::Entry> wrong_entries() {
    const Index size = mapping_.size();
    const Index groups = size <= one_by_one_limit ? size : large_problem_groups;
    for (Index first = 0; first < groups; ++first) {
      std::vector<Index> group;
      for (Index column = first; column < size; column += groups) group.push_back(column);
      false_alarms_ = 0;
      search(group);
      rough_ |= false_alarms_ > 0;
    }
    return found_;
  }

  /// Whether differences contradicted each other somewhere.
  [[nodiscard]] bool rough() const { return rough_; }

 private:
  static constexpr Index one_by_one_limit = 1000;
  static constexpr Index large_problem_groups = 13;
  static constexpr std::size_t max_reported = 10;
  // A function that is rough everywhere must not cost an evaluation for each unknown.
  static constexpr int max_false_alarms = 4;
  static constexpr double first_step = 1e-6;
  static constexpr double second_step = -3e-5;
  static constexpr double relative_tolerance = 1e-5;

  /// The linear part of each row's change under one displacement.
  struct Change {
    Vector measured;
    Vector predicted;
    Vector uncertainty;
    double first_shift;  // of the group's first unknown

    [[nodiscard]] bool disagrees(Index row) const {
      return std::isfinite(measured[row]) &&
             !(std::abs(measured[row] - predicted[row]) <= uncertainty[row]);
    }
  };

  // A one-sided difference of second order, which works at a bound too.
  [[nodiscard]] Change measure(std::span<const Index> group, double step) const {
    Vector x = site_.x;
    Vector predicted = Vector::Zero(x.size());
    for (const Index column : group) {
      x[column] = displaced(site_, column, step * weights_[column]);
      const double shift = x[column] - site_.x[column];
      if (shift != 0) predicted += shift * columns_.col(column);
    }
    Vector whole(x.size());
    Vector half(x.size());
    mapping_.evaluate(x, whole);
    mapping_.evaluate(site_.x + (x - site_.x) / 2, half);
    whole -= site_.value;
    half -= site_.value;
    const Vector measured = 4 * half - whole;
    return {measured, predicted,
            relative_tolerance * measured.cwiseAbs() + (whole - 2 * half).cwiseAbs() + rounding_,
            x[group[0]] - site_.x[group[0]]};
  }

  [[nodiscard]] Change measure_in_domain(std::span<const Index> group, double step) const {
    Change change = measure(group, step);
    return change.measured.allFinite() ? change : measure(group, -step);
  }

  [[nodiscard]] std::vector<Index> suspects(const Change& change) const {
    std::vector<Index> rows;
    for (Index row = 0; row < mapping_.size(); ++row) {
      if (change.disagrees(row)) rows.push_back(row);
    }
    return rows;
  }

  void search(std::span<const Index> group) {
    if (found_.size() == max_reported || false_alarms_ == max_false_alarms) return;
    if (group.size() == 1) {
      inspect(group[0]);
    } else if (!suspects(measure_in_domain(group, first_step)).empty()) {
      search(group.first(group.size() / 2));
      search(group.subspan(group.size() / 2));
    }
  }

  // A wrong entry is as wrong for a longer step to the other side. Noise and kinks are not.
  void inspect(Index column) {
    const Change first = measure_in_domain({&column, 1}, first_step);
    const std::vector<Index> rows = suspects(first);
    if (rows.empty()) return;
    const Change second = measure_in_domain({&column, 1}, second_step);
    const std::size_t known = found_.size();
    for (const Index row : rows) {
      const double given = SparseRows(rows_).at(row, column);
      const double estimate = first.measured[row] / first.first_shift;
      const double error = std::abs(std::isfinite(given) ? estimate - given : estimate);
      const double scatter = std::abs(second.measured[row] / second.first_shift - estimate);
      if (scatter <= error / 8 && found_.size() < max_reported) {
        found_.push_back(
            {name_, row, column, given, estimate, SparseRows(rows_).find(row, column) < 0});
      }
    }
    if (found_.size() == known) ++false_alarms_;
  }

  char name_;
  const Mapping& mapping_;
  const JacobianSite& site_;
  Matrix rows_;
  Eigen::SparseMatrix<double> columns_;
  Vector rounding_;
  Vector weights_;
  std::vector<JacobianCheck::Entry> found_;
  int false_alarms_ = 0;
  bool rough_ = false;
};

std::string describe_check(const JacobianCheck& check, bool rough) {
  std::string message;
  for (const auto& entry : check.entries) {
    message += text(message.empty() ? "" : "\n", entry.function, "'(", entry.row, ", ",
                    entry.column, ") is ", entry.missing ? "missing" : text(entry.given),
                    ", but differences give ", entry.estimate);
  }
  if (!check.passed()) return message;
  return rough ? "No entry is clearly wrong, but some could not be judged: the function is not "
                 "smooth here, or noisy. Check at another point too."
               : "The Jacobian agrees with differences at this point.";
}

JacobianCheck audit_functions(const Function& F, const std::optional<Function>& G, const Vector& x,
                              const Vector* lower, const Vector* upper) {
  JacobianCheck check;
  bool rough = false;
  const auto audit_one = [&](char name, const Function& function) {
    const Vector value = function(x);
    require_finite(text(name, "(x)"), value, x.size());
    const JacobianSite site{x, value, lower, upper};
    JacobianAudit audit(name, *Mapping::of(function), site);
    for (const auto& entry : audit.wrong_entries()) check.entries.push_back(entry);
    rough |= audit.rough();
  };
  audit_one('F', F);
  if (G) audit_one('G', *G);
  check.message = describe_check(check, rough);
  return check;
}

}  // namespace
}  // namespace detail

JacobianCheck check_jacobian(const Function& F, const Vector& x) {
  detail::require_finite("x", x, F.size());
  return detail::audit_functions(F, std::nullopt, x, nullptr, nullptr);
}

JacobianCheck check_jacobian(const Problem& problem, const Vector& x) {
  detail::require_finite("x", x, problem.size());
  if (problem.G()) return detail::audit_functions(problem.F(), problem.G(), x, nullptr, nullptr);
  const Vector inside = x.cwiseMax(problem.lower()).cwiseMin(problem.upper());
  return detail::audit_functions(problem.F(), std::nullopt, inside, &problem.lower(),
                                 &problem.upper());
}

}  // namespace orthant
