/* A membrane over a hemisphere: -Laplacian(u) >= 0, complementary to u >= obstacle on (-2, 2)^2.
 * This is an ordinary SNESVI program but for the call of OrthantPetscRegister().
 *
 *   mpiexec -n 2 example_petsc_obstacle -snes_type orthant -da_refine 3 -pc_type hypre
 *
 * It exits with a non-zero status unless the result is close to the exact solution. */
#include <math.h>
#include <orthant/petsc.h>
#include <petscdmda.h>

static double radius(const DMDALocalInfo* grid, PetscInt i, PetscInt j) {
  return hypot(4.0 * i / (grid->mx - 1) - 2, 4.0 * j / (grid->my - 1) - 2);
}

static double obstacle(double r) {
  return r <= 0.9 ? sqrt(1 - r * r) : (1 - 0.9 * r) / sqrt(1 - 0.9 * 0.9);
}

static double exact(double r) {
  return r <= 0.697965148223374 ? obstacle(r) : 0.471519893402112 - 0.680259411891719 * log(r);
}

static int is_edge(const DMDALocalInfo* grid, PetscInt i, PetscInt j) {
  return i == 0 || j == 0 || i == grid->mx - 1 || j == grid->my - 1;
}

static const int steps[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};

static PetscErrorCode function(DMDALocalInfo* grid, void* unknowns, void* values, void* context) {
  double** u = unknowns;
  double** f = values;
  (void)context;
  for (PetscInt j = grid->ys; j < grid->ys + grid->ym; ++j) {
    for (PetscInt i = grid->xs; i < grid->xs + grid->xm; ++i) {
      f[j][i] = 4 * (u[j][i] - (is_edge(grid, i, j) ? exact(radius(grid, i, j)) : 0));
      for (int k = 0; k < 4 && !is_edge(grid, i, j); ++k) {
        const PetscInt a = i + steps[k][0];
        const PetscInt b = j + steps[k][1];
        f[j][i] -= is_edge(grid, a, b) ? exact(radius(grid, a, b)) : u[b][a];
      }
    }
  }
  return 0;
}

static PetscErrorCode jacobian(DMDALocalInfo* grid, void* unknowns, Mat J, Mat P, void* context) {
  (void)unknowns;
  (void)context;
  for (PetscInt j = grid->ys; j < grid->ys + grid->ym; ++j) {
    for (PetscInt i = grid->xs; i < grid->xs + grid->xm; ++i) {
      MatStencil columns[5] = {{.i = i, .j = j}};
      const double entries[5] = {4, -1, -1, -1, -1};
      PetscInt count = 1;
      for (int k = 0; k < 4 && !is_edge(grid, i, j); ++k) {
        const MatStencil neighbour = {.i = i + steps[k][0], .j = j + steps[k][1]};
        if (!is_edge(grid, neighbour.i, neighbour.j)) columns[count++] = neighbour;
      }
      PetscCall(MatSetValuesStencil(P, 1, columns, count, columns, entries, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  if (J != P) {
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  }
  return 0;
}

/* Writes a function of the radius to a vector on the SNES's current grid. */
static PetscErrorCode sample(SNES snes, double (*profile)(double), Vec vector) {
  DM dm;
  DMDALocalInfo grid;
  double** values;
  PetscCall(SNESGetDM(snes, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArray(dm, vector, &values));
  for (PetscInt j = grid.ys; j < grid.ys + grid.ym; ++j) {
    for (PetscInt i = grid.xs; i < grid.xs + grid.xm; ++i)
      values[j][i] = profile(radius(&grid, i, j));
  }
  return DMDAVecRestoreArray(dm, vector, &values);
}

static PetscErrorCode bounds(SNES snes, Vec lower, Vec upper) {
  PetscCall(sample(snes, obstacle, lower));
  return VecSet(upper, PETSC_INFINITY);
}

static PetscErrorCode measure_error(SNES snes, double* error) {
  Vec u;
  Vec difference;
  PetscCall(SNESGetSolution(snes, &u));
  PetscCall(VecDuplicate(u, &difference));
  PetscCall(sample(snes, exact, difference));
  PetscCall(VecAXPY(difference, -1, u));
  PetscCall(VecNorm(difference, NORM_INFINITY, error));
  return VecDestroy(&difference);
}

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(OrthantPetscRegister());

  DM dm;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                         65, 65, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, &dm));
  PetscCall(DMSetFromOptions(dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASNESSetFunctionLocal(dm, INSERT_VALUES, function, NULL));
  PetscCall(DMDASNESSetJacobianLocal(dm, jacobian, NULL));

  SNES snes;
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetDM(snes, dm));
  PetscCall(SNESSetType(snes, SNESVINEWTONRSLS));
  PetscCall(SNESVISetComputeVariableBounds(snes, bounds));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SNESSolve(snes, NULL, NULL));

  SNESConvergedReason reason;
  PetscInt iterations;
  double error;
  PetscCall(SNESGetConvergedReason(snes, &reason));
  PetscCall(SNESGetIterationNumber(snes, &iterations));
  PetscCall(measure_error(snes, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s after %" PetscInt_FMT " iterations, error %.3e\n",
                        SNESConvergedReasons[reason], iterations, error));

  PetscCall(SNESDestroy(&snes));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return reason > 0 && error < 1e-3 ? 0 : 1;
}
