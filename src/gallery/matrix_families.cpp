#include <algorithm>
#include <random>

#include "gallery/problems.hpp"

namespace orthant::gallery {
namespace {

// Holds entry(i, j) on the diagonal, `below` diagonals under it and `above` diagonals over it.
template <class Coefficient>
Matrix band_matrix(Index size, Index below, Index above, const Coefficient& entry) {
  const auto triangle = [](double side) { return side * (side + 1) / 2; };
  const auto n = static_cast<double>(size);
  const double entries = n * (1.0 + below + above) - triangle(below) - triangle(above);
  require_buildable(size, entries);
  Matrix matrix(size, size);
  matrix.reserve(static_cast<Index>(entries));
  for (Index i = 0; i < size; ++i) {
    matrix.startVec(i);
    for (Index j = std::max<Index>(i - below, 0); j <= std::min(i + above, size - 1); ++j) {
      matrix.insertBack(i, j) = entry(i, j);
    }
  }
  matrix.finalize();
  return matrix;
}

Instance with_unit_load(Matrix&& M) {
  const Index size = M.rows();
  return {Problem(affine(std::move(M), Vector::Constant(size, -1))), {Vector::Zero(size)}};
}

Instance tridiagonal_family(Index size, double below, double above) {
  return with_unit_load(band_matrix(size, 1, 1, [=](Index i, Index j) {
    if (i == j) return 4.0;
    return j < i ? below : above;
  }));
}

Instance solved_by_first_unit_vector(Matrix&& M) {
  Instance instance = with_unit_load(std::move(M));
  instance.solutions = {Vector::Unit(instance.problem.size(), 0)};
  return instance;
}

}  // namespace

Instance geiger_kanzow(Index size) { return tridiagonal_family(size, -1, -1); }

Instance ahn(Index size) { return tridiagonal_family(size, 1, -2); }

Instance murty(Index size) {
  return solved_by_first_unit_vector(band_matrix(
      size, std::max<Index>(size, 1) - 1, 0, [](Index i, Index j) { return i == j ? 1.0 : 2.0; }));
}

Instance fathi(Index size) {
  const Index width = std::max<Index>(size, 1) - 1;
  return solved_by_first_unit_vector(band_matrix(size, width, width, [](Index i, Index j) {
    return 4.0 * std::min(i, j) + (i == j ? 1 : 2);
  }));
}

Instance harker_pang(Index size, std::uint64_t seed, OffsetRange range) {
  require_buildable(size, static_cast<double>(size) * size);
  // The standard fixes the engine's output, but not that of its distributions.
  std::mt19937_64 engine(seed);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * (static_cast<double>(engine() >> 12U) + 0.5) * 0x1p-52;
  };
  Eigen::MatrixXd A(size, size);
  for (double& entry : A.reshaped()) entry = uniform(-5, 5);
  Eigen::MatrixXd skew_and_diagonal(size, size);
  for (Index i = 0; i < size; ++i) {
    skew_and_diagonal(i, i) = uniform(0, 0.3);
    for (Index j = 0; j < i; ++j) {
      skew_and_diagonal(i, j) = uniform(-5, 5);
      skew_and_diagonal(j, i) = -skew_and_diagonal(i, j);
    }
  }
  Vector q(size);
  for (double& entry : q) entry = uniform(-500, range == OffsetRange::negative ? 0 : 500);
  const auto entry = [&](Index i, Index j) {
    // Eigen's products would sum in an order that depends on the instruction set.
    double sum = skew_and_diagonal(i, j);
    for (Index k = 0; k < size; ++k) sum += A(k, i) * A(k, j);
    return sum;
  };
  return {Problem(affine(band_matrix(size, size - 1, size - 1, entry), std::move(q))),
          {Vector::Zero(size)}};
}

}  // namespace orthant::gallery
