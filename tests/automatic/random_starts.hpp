#pragma once

#include <orthant/problem.hpp>
#include <string>
#include <vector>

// Solvable problems with ranges of poor starts, for the tests and the robustness benchmark.
namespace orthant::test {

struct StartRange {
  std::string name;
  Problem problem;
  double low;
  double high;
};

/// Table 2 of Vivas, Pérez and Arias (2023), and the classic problems that trouble other solvers.
std::vector<StartRange> classic_ranges();

/// Equilibria, optimality systems and equations that are singular, degenerate, badly scaled, or
/// undefined on their bounds.
std::vector<StartRange> hard_ranges();

}  // namespace orthant::test
