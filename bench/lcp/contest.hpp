#pragma once

#include <functional>
#include <orthant/problem.hpp>
#include <string>
#include <vector>

#include "common/measure.hpp"

// Solvers of linear complementarity problems, compared on the same cases.
namespace orthant::bench {

inline constexpr double lcp_tolerance = 1e-8;

struct Case {
  std::string group;
  std::string name;
  Problem problem;
};

/// The problems under $ORTHANT_TEST_DATA/lcp, if any, and `seeds` of each family and size.
std::vector<Case> lcp_cases(int seeds);

struct Attempt {
  Vector x;  // empty if there is no answer
  double seconds = infinity;
  bool claims_success = false;
};

/// The one verdict on every contestant.
inline bool solves(const Problem& problem, const Attempt& attempt) {
  return attempt.x.size() == problem.size() &&
         natural_residual(problem, attempt.x) <= lcp_tolerance;
}

struct Contestant {
  std::string name;
  std::function<Attempt(const Problem&)> solve;
};

/// Lemke's method, Fischer–Burmeister Newton and projected Gauss–Seidel.
std::vector<Contestant> siconos_contestants();

/// seconds[case][contestant], infinite for a failure.
using Timings = std::vector<std::vector<double>>;

/// Prints the counts of solved cases by group, and the performance profile of Dolan and Moré.
void print_profile(const std::vector<Case>& cases, const std::vector<Contestant>& contestants,
                   const Timings& seconds);

}  // namespace orthant::bench
