#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <orthant/solver.hpp>
#include <ostream>
#include <string>

namespace orthant::test {

/// The natural residual, computed without the solver's code.
inline double residual_of(const Problem& problem, const Vector& x) {
  const Vector f = problem.F()(x);
  const Vector g = problem.G() ? (*problem.G())(x) : x;
  double worst = 0;
  for (Index i = 0; i < x.size(); ++i) {
    if (!std::isfinite(f[i]) || !std::isfinite(g[i])) return infinity;
    std::array<double, 3> three{g[i] - problem.upper()[i], f[i], g[i] - problem.lower()[i]};
    std::sort(three.begin(), three.end());
    worst = std::max(worst, std::abs(three[1]));
  }
  return worst;
}

inline void check_solves(const Problem& problem, const Result& result, double tolerance = 1e-8) {
  INFO(result.message);
  CHECK(result.solved());
  CHECK(residual_of(problem, result.x) <= tolerance);
}

/// The message of the InputError that `action` throws, or "" if it throws none.
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

inline bool contains(std::string_view whole, std::string_view part) {
  return whole.find(part) != std::string_view::npos;
}

inline Vector vector_of(std::initializer_list<double> values) {
  return Eigen::Map<const Vector>(values.begin(), static_cast<Index>(values.size()));
}

inline Matrix matrix_of(std::initializer_list<std::initializer_list<double>> rows) {
  return Eigen::MatrixXd(rows).sparseView();
}

/// A folder of public test data below $ORTHANT_TEST_DATA, if it is there.
inline std::optional<std::filesystem::path> outside_data(const char* folder) {
  const char* root = std::getenv("ORTHANT_TEST_DATA");
  if (root == nullptr || !std::filesystem::is_directory(std::filesystem::path(root) / folder)) {
    return std::nullopt;
  }
  return std::filesystem::path(root) / folder;
}

}  // namespace orthant::test
