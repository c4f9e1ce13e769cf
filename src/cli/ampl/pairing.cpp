#include "cli/ampl/pairing.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "cli/rewording.hpp"
#include "support/text.hpp"

namespace orthant::cli {
namespace {

using io::NlModel;

class Pairer {
 public:
  Pairer(const NlModel& model, Presolve presolve)
      : model_(model),
        bold_(presolve == Presolve::bold),
        columns_(model.linear),
        use_(model.linear.cols(), Use::open),
        row_is_used_(model.linear.rows()) {
    pairing_.base.setZero(model.linear.cols());
    pairing_.start = model.start.cwiseMax(model.lower).cwiseMin(model.upper);
  }

  Pairing pair_up() && {
    for (int i = 0; i < model_.linear.rows(); ++i) {
      if (model_.partner[i] >= 0) add_pair(i, model_.partner[i]);
    }
    for (Pair& pair : pairing_.pairs) substitute_helper(pair);
    fix_variables();
    model_.evaluate(pairing_.start, start_rows_);
    substitute_slacks();
    add_equations();
    match_unknowns();
    std::sort(pairing_.pairs.begin(), pairing_.pairs.end(),
              [](const Pair& a, const Pair& b) { return a.variable < b.variable; });
    return std::move(pairing_);
  }

 private:
  enum class Use : char { open, paired, substituted };

  /// coefficient · variable + constant
  struct Line {
    int variable = -1;
    double coefficient = 0;
    double constant = 0;
  };

  void add_pair(int row, int variable) {
    pairing_.pairs.push_back(
        {{row}, {}, model_.lower[variable], model_.upper[variable], variable, row});
    use_[variable] = Use::paired;
    row_is_used_[row] = true;
  }

  [[nodiscard]] bool is_free(int variable) const {
    return model_.lower[variable] == -infinity && model_.upper[variable] == infinity;
  }

  /// Whether a variable can take other bounds than its own, which are then checked afterwards.
  [[nodiscard]] bool is_available(int variable) const {
    return use_[variable] == Use::open && (bold_ || is_free(variable));
  }

  /// A side that is linear in one available variable, but for the one left out.
  [[nodiscard]] std::optional<Line> as_line(const Side& side, int left_out = -1) const {
    if (side.row < model_.nonlinear_rows) return std::nullopt;
    Line line{-1, 0, side.scale * model_.constant[side.row] + side.offset};
    for (Matrix::InnerIterator term(model_.linear, side.row); term; ++term) {
      const int j = term.index();
      if (j == left_out || term.value() == 0) continue;
      if (use_[j] == Use::substituted) {
        line.constant += side.scale * term.value() * pairing_.base[j];
      } else if (line.variable < 0 && is_available(j)) {
        line = {j, side.scale * term.value(), line.constant};
      } else {
        return std::nullopt;
      }
    }
    if (line.variable < 0 || !std::isfinite(line.constant / line.coefficient)) return std::nullopt;
    return line;
  }

  /// The unused equation in which a variable is linear, if it appears nowhere else but `other_row`.
  [[nodiscard]] std::optional<Definition> definition_of(int variable, int other_row = -1) const {
    if (variable < model_.nonlinear_variables) return std::nullopt;
    std::optional<Definition> found;
    for (Eigen::SparseMatrix<double>::InnerIterator term(columns_, variable); term; ++term) {
      if (term.index() == other_row) continue;
      if (found || row_is_used_[term.index()] || term.value() == 0) return std::nullopt;
      found = {variable, term.index(), term.value()};
    }
    return found;
  }

  void substitute(const Definition& definition) {
    pairing_.definitions.push_back(definition);
    use_[definition.variable] = Use::substituted;
    row_is_used_[definition.row] = true;
  }

  void substitute_helper(Pair& pair) {
    const int row = pair.f.row;
    const auto line = model_.linear.row(row).nonZeros() == 1 ? as_line(pair.f) : std::nullopt;
    if (!line || !is_free(line->variable)) return;
    if (const auto definition = definition_of(line->variable, row)) {
      substitute(*definition);
      pair.f = {definition->row, -line->coefficient / definition->coefficient, line->constant};
    }
  }

  // Boundary values written as equations would cost the matrix its symmetry.
  void fix_variables() {
    for (int i = 0; i < model_.linear.rows(); ++i) {
      if (row_is_used_[i] || model_.linear.row(i).nonZeros() != 1) continue;
      if (const auto line = as_line({i})) {
        const int j = line->variable;
        pairing_.base[j] = pairing_.start[j] = -line->constant / line->coefficient;
        use_[j] = Use::substituted;
        row_is_used_[i] = true;
      }
    }
  }

  [[nodiscard]] std::optional<Definition> slack_of(const Pair& pair) const {
    const auto definition = definition_of(pair.variable);
    return definition && std::abs(definition->coefficient) == 1 ? definition : std::nullopt;
  }

  /// Makes the pair lower ≤ line ≤ upper ⊥ f one on the line's variable.
  void bound_variable(Pair& pair, const Line& line, Side f, double lower, double upper) {
    pair.lower = (lower - line.constant) / line.coefficient;
    pair.upper = (upper - line.constant) / line.coefficient;
    if (line.coefficient < 0) {
      std::swap(pair.lower, pair.upper);
      f = {f.row, -f.scale, -f.offset};
    }
    pair.f = f;
    pair.variable = line.variable;
    use_[line.variable] = Use::paired;
  }

  /// Turns the pair into a bound if either of its sides is a line, as in u − ψ ≥ 0.
  bool substitute_by_bound(Pair& pair, const Definition& slack) {
    const Side g{slack.row, -slack.coefficient};
    const bool only_lower = pair.lower > -infinity && pair.upper == infinity;
    const bool only_upper = pair.lower == -infinity && pair.upper < infinity;
    if (const auto line = as_line(g, slack.variable)) {
      bound_variable(pair, *line, pair.f, pair.lower, pair.upper);
    } else if (const auto other = as_line(pair.f); other && (only_lower || only_upper)) {
      // With a single bound the two sides can change places.
      const Side distance{g.row, g.scale, only_lower ? -pair.lower : -pair.upper};
      bound_variable(pair, *other, distance, only_lower ? 0 : -infinity, only_lower ? infinity : 0);
    } else {
      return false;
    }
    substitute(slack);
    return true;
  }

  // A general G loses the promise that F is evaluated within the bounds of the variables, so
  // slacks become G only where no bounded variable is left.
  void substitute_slacks() {
    const std::size_t helpers = pairing_.definitions.size();
    bool all_have_slacks = true;
    for (Pair& pair : pairing_.pairs) {
      const auto slack = slack_of(pair);
      all_have_slacks &= slack.has_value();
      if (slack && bold_) substitute_by_bound(pair, *slack);
    }
    for (Pair& pair : pairing_.pairs) {
      const auto slack = slack_of(pair);
      if (!slack || slack->variable != model_.partner[pair.named_row]) continue;
      if (bold_ && all_have_slacks) {
        substitute(*slack);
        pair.g = {slack->row, -slack->coefficient};
        pair.variable = -1;
      } else if (std::isfinite(start_rows_[slack->row])) {
        // Pyomo gives its slacks no start.
        pairing_.start[slack->variable] -=
            std::exchange(start_rows_[slack->row], 0) / slack->coefficient;
      }
    }
    pairing_.is_bold = pairing_.definitions.size() > helpers;
  }

  void add_equations() {
    for (int i = 0; i < model_.linear.rows(); ++i) {
      if (!row_is_used_[i]) pairing_.pairs.push_back({{i}, {}, -infinity, infinity, -1, i});
    }
  }

  void match(Pair& pair, int variable, double slope) {
    pair.variable = variable;
    use_[variable] = Use::paired;
    pairing_.is_bold |= !is_free(variable);
    if (pair.g.row >= 0) return;
    if (slope < 0) pair.f.scale = -1;
    if (bold_) return;
    pair.lower = model_.lower[variable];
    pair.upper = model_.upper[variable];
    // A bound must not excuse the equation at the start.
    const double value = pair.f.scale * start_rows_[pair.f.row];
    const double start = pairing_.start[variable];
    if ((start == pair.lower && value > 0) || (start == pair.upper && value < 0)) {
      pair.f.scale = -pair.f.scale;
    }
  }

  // Any matching has the same solutions, but large positive diagonals suit the linear solvers,
  // and recover the symmetry of a discretized operator.
  void match_unknowns() {
    struct Candidate {
      double weight;  // The slope, as a share of the row's largest.
      Pair* pair;
      int variable;
    };
    Matrix jacobian = model_.linear;
    model_.differentiate(pairing_.start, jacobian);
    jacobian.coeffs() = jacobian.coeffs().isFinite().select(jacobian.coeffs(), 1);
    std::vector<Candidate> candidates;
    for (Pair& pair : pairing_.pairs) {
      if (pair.variable >= 0) continue;
      const int row = pair.g.row >= 0 ? pair.g.row : pair.f.row;
      double largest = std::numeric_limits<double>::min();
      for (Matrix::InnerIterator term(jacobian, row); term; ++term) {
        largest = std::max(largest, std::abs(term.value()));
      }
      for (Matrix::InnerIterator term(jacobian, row); term; ++term) {
        candidates.push_back({term.value() / largest, &pair, term.index()});
      }
    }
    std::stable_sort(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) {
      return std::abs(a.weight) > std::abs(b.weight);
    });
    for (const auto& [weight, pair, variable] : candidates) {
      if (pair->variable < 0 && use_[variable] == Use::open) match(*pair, variable, weight);
    }
    int next = 0;
    for (Pair& pair : pairing_.pairs) {
      if (pair.variable >= 0) continue;
      while (use_[next] != Use::open) ++next;
      match(pair, next, 0);
    }
  }

  const NlModel& model_;
  bool bold_;
  Eigen::SparseMatrix<double> columns_;
  std::vector<Use> use_;
  std::vector<bool> row_is_used_;
  Vector start_rows_;
  Pairing pairing_;
};

std::string shape_fault(const NlModel& model) {
  const std::string variables = counted(model.linear.cols(), "variable");
  if (!model.damage.empty()) {
    return detail::text("is not square: it has ", variables, ", but ",
                        counted(model.linear.rows(), "constraint"),
                        "; it is also damaged: ", model.damage);
  }
  const auto& partner = model.partner;
  const Index equations = std::count(partner.begin(), partner.end(), NlModel::equation);
  const Index inequalities = std::count(partner.begin(), partner.end(), NlModel::inequality);
  const Index pairs = model.linear.rows() - equations - inequalities;
  if (inequalities > 0 || pairs + equations != model.linear.cols()) {
    std::string fault = detail::text("is not square: it has ", variables, " for ",
                                     counted(pairs, "complementarity condition"), " and ",
                                     counted(equations, "equation"));
    if (inequalities == 0) return fault;
    const auto first = std::find(partner.begin(), partner.end(), NlModel::inequality);
    return detail::text(fault, ", and the inequality ", model.row_names[first - partner.begin()],
                        " is complementary to nothing");
  }
  std::vector<int> row_of(model.linear.cols(), -1);
  for (int i = 0; i < model.linear.rows(); ++i) {
    if (partner[i] < 0) continue;
    if (const int other = std::exchange(row_of[partner[i]], i); other >= 0) {
      return detail::text("is not square: ", model.variable_names[partner[i]],
                          " is complementary to both ", model.row_names[other], " and ",
                          model.row_names[i]);
    }
  }
  return "";
}

}  // namespace

void require_square(const NlModel& model) {
  std::string faults = shape_fault(model);
  const auto add = [&](const std::string& fault) {
    faults += faults.empty() ? fault : "; it " + fault;
  };
  if (model.has_objective)
    add("has an objective that is not constant, but Orthant does not optimize");
  if (model.integer_variables > 0) add("has integer variables, which Orthant does not support");
  if (model.logical_constraints > 0) add("has logical constraints, which Orthant does not support");
  for (Index j = 0; j < model.lower.size() && faults.empty(); ++j) {
    if (model.lower[j] > model.upper[j] || model.lower[j] >= 1e20 || model.upper[j] <= -1e20) {
      add(detail::text("leaves no room for ", model.variable_names[j], ", whose bounds are ",
                       model.lower[j], " and ", model.upper[j]));
    }
  }
  if (!faults.empty()) throw InputError(detail::text(model.path, ": the model ", faults));
}

Pairing pair_up(const NlModel& model, Presolve presolve) {
  return Pairer(model, presolve).pair_up();
}

}  // namespace orthant::cli
