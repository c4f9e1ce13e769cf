#pragma once

// Eigen picks its allocator from the instruction set unless this is fixed, and vectors cross the
// library's boundary: both sides must agree, whatever their -march.
#ifndef EIGEN_MAX_ALIGN_BYTES
#define EIGEN_MAX_ALIGN_BYTES 64
#endif

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <limits>
#include <stdexcept>

static_assert(EIGEN_MAX_ALIGN_BYTES == 64,
              "Compile with -DEIGEN_MAX_ALIGN_BYTES=64, as Orthant's CMake target and pkg-config "
              "file do, or include Orthant before Eigen.");

namespace orthant {

/// A size, or a position counted from 0.
using Index = Eigen::Index;

/// A dense vector.
using Vector = Eigen::VectorXd;

/// A sparse matrix stored by rows. Any Eigen sparse matrix or expression can be assigned to it.
using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// An absent bound. Any bound of magnitude 1e20 or more means the same.
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// A mistake of the caller. The message names the argument and, where there is one, the index.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The library's version, as "major.minor.patch".
const char* version();

}  // namespace orthant
