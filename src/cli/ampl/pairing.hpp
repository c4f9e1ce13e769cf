#pragma once

#include <vector>

#include "io/nl/nl_model.hpp"

// From a model's rows and variables to the pairs lower ≤ G ≤ upper ⊥ F of a smaller problem.
//
// Pyomo writes complements(f >= 0, g >= 0) as `h == f`, `s == g` and `h ⊥ s >= 0`, with a free
// "helper" h and, unless g is a variable, a "slack" s. Both are substituted away.
namespace orthant::cli {

/// scale · row + offset, with the substituted variables at zero; without a row, the pair's unknown.
struct Side {
  int row = -1;
  double scale = 1;
  double offset = 0;
};

struct Pair {
  Side f;
  Side g;
  double lower = -infinity;
  double upper = infinity;
  /// The model's variable that is this row's unknown.
  int variable = -1;
  /// The model's row that stands for the pair in messages.
  int named_row = -1;
};

/// A variable whose value follows from an equation in which it is linear.
struct Definition {
  int variable;
  int row;
  double coefficient;
};

struct Pairing {
  /// In the order of their variables.
  std::vector<Pair> pairs;
  /// Variables that are substituted away.
  std::vector<Definition> definitions;
  /// All variables, with the values of the fixed ones and zeros otherwise.
  Vector base;
  /// All variables at the start.
  Vector start;
  /// Whether a cautious pairing would differ in more than the fixed variables.
  bool is_bold = false;
};

enum class Presolve {
  /// Substitutes all it can, and ignores the bounds of variables that only equations determine.
  bold,
  /// Substitutes helpers only, and pairs equations with bounded variables as they are.
  cautious,
};

/// Throws InputError, saying why, unless the model is a square complementarity problem.
void require_square(const io::NlModel& model);

/// The model must be square.
Pairing pair_up(const io::NlModel& model, Presolve presolve);

}  // namespace orthant::cli
