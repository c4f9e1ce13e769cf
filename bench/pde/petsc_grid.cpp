#include <petscdmda.h>

#include "gallery/hemisphere.hpp"
#include "pde/petsc_peer.hpp"

// DMDA grids nest only with their boundary points, so those are unknowns, fixed by their bounds.
// The loop over grids is that of -snes_grid_sequence, written out so that building each grid's
// problem stays outside the measured time.
namespace orthant::bench {
namespace {

using OwnedGrid = Owned<DM, DMDestroy>;

struct GridRow {
  double offset = 0;
  double lower = 0;
  double upper = PETSC_INFINITY;
};

PetscErrorCode add_obstacle_row(Mat matrix, PetscInt points, PetscInt i, PetscInt j, GridRow& row) {
  const auto radius = [=](PetscInt x, PetscInt y) {
    return std::hypot(4.0 * x / (points - 1) - 2, 4.0 * y / (points - 1) - 2);
  };
  const auto on_boundary = [=](PetscInt x, PetscInt y) {
    return std::min(x, y) == 0 || std::max(x, y) == points - 1;
  };
  std::array<MatStencil, 5> columns{{{0, j, i, 0}}};
  constexpr std::array<double, 5> values{4, -1, -1, -1, -1};
  PetscInt count = 1;
  if (on_boundary(i, j)) {
    row.lower = row.upper = gallery::hemisphere::solution(radius(i, j));
    row.offset = -4 * row.lower;
  } else {
    row.lower = gallery::hemisphere::obstacle(radius(i, j));
    for (const auto& [x, y] : {std::pair{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}}) {
      if (on_boundary(x, y)) {
        row.offset -= gallery::hemisphere::solution(radius(x, y));
      } else {
        columns[count++] = {0, y, x, 0};
      }
    }
  }
  return MatSetValuesStencil(matrix, 1, columns.data(), count, columns.data(), values.data(),
                             INSERT_VALUES);
}

PetscErrorCode build_obstacle(DM grid, PeerProblem& problem) {
  DMDALocalInfo part;
  PetscCall(DMDAGetLocalInfo(grid, &part));
  PetscCall(DMCreateMatrix(grid, problem.matrix.out()));
  const std::array<OwnedVec*, 3> vectors{&problem.offset, &problem.lower, &problem.upper};
  std::array<double*, 3> data{};
  for (int k = 0; k < 3; ++k) {
    PetscCall(DMCreateGlobalVector(grid, vectors[k]->out()));
    PetscCall(VecGetArrayWrite(*vectors[k], &data[k]));
  }
  for (PetscInt local = 0; local < part.xm * part.ym; ++local) {
    GridRow row;
    PetscCall(add_obstacle_row(problem.matrix, part.mx, part.xs + local % part.xm,
                               part.ys + local / part.xm, row));
    data[0][local] = row.offset;
    data[1][local] = row.lower;
    data[2][local] = row.upper;
  }
  for (int k = 0; k < 3; ++k) PetscCall(VecRestoreArrayWrite(*vectors[k], &data[k]));
  PetscCall(MatAssemblyBegin(problem.matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(problem.matrix, MAT_FINAL_ASSEMBLY));
  return declare_definite(problem.matrix);
}

PetscErrorCode refine_grid(OwnedGrid& grid, OwnedVec& x) {
  OwnedGrid fine;
  OwnedVec fine_x;
  OwnedMat interpolation;
  PetscCall(DMRefine(grid, PETSC_COMM_WORLD, fine.out()));
  PetscCall(DMCreateInterpolation(grid, fine, interpolation.out(), nullptr));
  PetscCall(DMCreateGlobalVector(fine, fine_x.out()));
  PetscCall(MatInterpolate(interpolation, x, fine_x));
  grid.swap(fine);
  x.swap(fine_x);
  return 0;
}

PetscErrorCode gather_interior(DM grid, Vec x, PetscInt side, Vector& interior) {
  OwnedVec natural;
  Vector whole;
  PetscCall(DMDACreateNaturalVector(grid, natural.out()));
  PetscCall(DMDAGlobalToNaturalBegin(grid, x, INSERT_VALUES, natural));
  PetscCall(DMDAGlobalToNaturalEnd(grid, x, INSERT_VALUES, natural));
  PetscCall(gather(natural, whole));
  interior = whole.reshaped(side + 2, side + 2).block(1, 1, side, side).reshaped();
  return 0;
}

}  // namespace

PetscErrorCode solve_on_grids(PetscInt side, PetscInt coarse_steps, const PeerLimits& limits,
                              PeerOutcome& outcome) {
  PetscInt cells = side + 1;
  PetscInt refinements = 0;
  PetscInt coarsest_cells = 4;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-coarsest_cells", &coarsest_cells, nullptr));
  for (; cells % 2 == 0 && cells > coarsest_cells; cells /= 2) ++refinements;
  OwnedGrid grid;
  OwnedVec x;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                         cells + 1, cells + 1, 1, PETSC_DECIDE, 1, 1, nullptr, nullptr,
                         grid.out()));
  PetscCall(DMSetUp(grid));
  PetscCall(DMCreateGlobalVector(grid, x.out()));
  for (PetscInt level = 0; level <= refinements; ++level) {
    if (level > 0) {
      const Stopwatch clock;
      PetscCall(refine_grid(grid, x));
      outcome.seconds += clock.seconds();
    }
    PeerProblem problem;
    PeerLimits level_limits = limits;
    if (level < refinements) level_limits.iterations = coarse_steps;
    PetscCall(build_obstacle(grid, problem));
    PetscCall(solve_with_snes(problem, grid, x, level_limits, outcome));
  }
  return gather_interior(grid, x, side, outcome.x);
}

}  // namespace orthant::bench
