#pragma once

#include <orthant/petsc.h>

#include <cmath>

#include "gallery/hemisphere.hpp"
#include "petsc/objects.hpp"

namespace orthant::petsc {

/// The gallery's `obstacle` or `block-convective`, of which each rank builds its own rows only.
/// F(x) = Ax + q, plus x² in the second, whose G is x − x³.
class GridProblem {
 public:
  enum class Kind { obstacle, block_convective };

  GridProblem(Kind kind, PetscInt side, PetscInt local_rows = PETSC_DECIDE)
      : kind_(kind), side_(side) {
    check(VecCreateMPI(PETSC_COMM_WORLD, local_rows, side * side, x.replace()));
    for (HeldVec* vector : {&lower, &upper, &offset_}) check(VecDuplicate(x, vector->replace()));
    check(VecGetOwnershipRange(x, &first_, &last_));
    build_matrix();
    check(MatDuplicate(matrix_, MAT_COPY_VALUES, jacobian.replace()));
    check(VecSet(upper, PETSC_INFINITY));
    if (kind == Kind::obstacle) {
      generate(lower, [&](PetscInt i) {
        return gallery::hemisphere::obstacle(radius((first_ + i) % side, (first_ + i) / side));
      });
      generate(offset_, [&](PetscInt i) { return boundary_load(first_ + i); });
    } else {
      generate(offset_, [&](PetscInt i) { return (first_ + i) % 2 == 0 ? -1 : 1; });
      generate(x, [&](PetscInt i) { return (first_ + i) % 2 == 0 ? 1 : 0.6; });
      create_matrix(1, g_jacobian_);
    }
  }

  /// Gives a SNES the functions and the bounds.
  void attach(SNES snes) {
    check(SNESSetJacobian(snes, jacobian, jacobian, differentiate_f, this));
    HeldVec f;
    check(VecDuplicate(x, f.replace()));
    check(SNESSetFunction(snes, f, evaluate_f, this));
    if (kind_ == Kind::obstacle) {
      check(SNESVISetVariableBounds(snes, lower, upper));
    } else {
      check(OrthantPetscSetG(snes, evaluate_g, g_jacobian_, differentiate_g, this));
    }
  }

  /// The largest natural residual at x, computed without any solver's code.
  double residual() {
    HeldVec f;
    HeldVec g;
    for (HeldVec* vector : {&f, &g}) check(VecDuplicate(x, vector->replace()));
    check(evaluate_f(nullptr, x, f, this));
    check(kind_ == Kind::obstacle ? VecWAXPY(g, -1, lower, x) : evaluate_g(nullptr, x, g, this));
    check(VecPointwiseMin(f, f, g));
    double largest = 0;
    check(VecNorm(f, NORM_INFINITY, &largest));
    return largest;
  }

  [[nodiscard]] PetscInt first_row() const { return first_; }

  static PetscErrorCode evaluate_f(SNES /*snes*/, Vec x, Vec f, void* context) {
    const auto& self = *static_cast<GridProblem*>(context);
    if (self.kind_ == Kind::obstacle) return MatMultAdd(self.matrix_, x, self.offset_, f);
    PetscCall(VecPointwiseMult(f, x, x));
    PetscCall(VecAXPY(f, 1, self.offset_));
    return MatMultAdd(self.matrix_, x, f, f);
  }

  static PetscErrorCode differentiate_f(SNES /*snes*/, Vec x, Mat J, Mat P, void* context) {
    const auto& self = *static_cast<GridProblem*>(context);
    if (self.kind_ == Kind::block_convective) {
      PetscCall(set_diagonal(P, x, [](double value) { return 4 + 2 * value; }));
    }
    if (J == P) return PetscErrorCode{};
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY);
  }

  HeldVec x;
  HeldVec lower;
  HeldVec upper;
  HeldMat jacobian;

 private:
  static PetscErrorCode evaluate_g(SNES /*snes*/, Vec x, Vec g, void* /*context*/) {
    PetscCall(VecPointwiseMult(g, x, x));
    PetscCall(VecPointwiseMult(g, g, x));
    return VecAYPX(g, -1, x);
  }

  static PetscErrorCode differentiate_g(SNES /*snes*/, Vec x, Mat J, void* /*context*/) {
    return set_diagonal(J, x, [](double value) { return 1 - 3 * value * value; });
  }

  static PetscErrorCode set_diagonal(Mat J, Vec x, double (*entry)(double)) {
    return guarded(PETSC_COMM_SELF, [&] {
      PetscInt first = 0;
      check(VecGetOwnershipRange(x, &first, nullptr));
      inspect(x, [&](PetscInt i, double value) {
        check(MatSetValue(J, first + i, first + i, entry(value), INSERT_VALUES));
      });
      check(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
      check(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
    });
  }

  template <class Visit>
  void for_neighbours(PetscInt row, const Visit& visit) const {
    for (const auto& [dx, dy] : {std::pair{0, -1}, {-1, 0}, {1, 0}, {0, 1}}) {
      const PetscInt i = row % side_ + dx;
      const PetscInt j = row / side_ + dy;
      visit(i, j, i >= 0 && i < side_ && j >= 0 && j < side_);
    }
  }

  [[nodiscard]] double radius(PetscInt i, PetscInt j) const {
    const double h = 4.0 / static_cast<double>(side_ + 1);
    return std::hypot(h * static_cast<double>(i + 1) - 2, h * static_cast<double>(j + 1) - 2);
  }

  [[nodiscard]] double boundary_load(PetscInt row) const {
    double load = 0;
    for_neighbours(row, [&](PetscInt i, PetscInt j, bool inside) {
      if (!inside) load -= gallery::hemisphere::solution(radius(i, j));
    });
    return load;
  }

  void create_matrix(PetscInt entries, HeldMat& matrix) const {
    check(MatCreateAIJ(PETSC_COMM_WORLD, last_ - first_, last_ - first_, PETSC_DETERMINE,
                       PETSC_DETERMINE, entries, nullptr, entries - 1, nullptr, matrix.replace()));
  }

  void build_matrix() {
    create_matrix(5, matrix_);
    const double wind = kind_ == Kind::obstacle ? 0 : 0.5;
    for (PetscInt row = first_; row < last_; ++row) {
      check(MatSetValue(matrix_, row, row, 4, INSERT_VALUES));
      for_neighbours(row, [&](PetscInt i, PetscInt j, bool inside) {
        const PetscInt column = j * side_ + i;
        if (inside)
          check(MatSetValue(matrix_, row, column, column < row ? -1 - wind : wind - 1,
                            INSERT_VALUES));
      });
    }
    check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
  }

  Kind kind_;
  PetscInt side_;
  PetscInt first_ = 0;
  PetscInt last_ = 0;
  HeldVec offset_;
  HeldMat matrix_;
  HeldMat g_jacobian_;
};

}  // namespace orthant::petsc
