#include <sys/resource.h>

#include "petsc/grid_problem.hpp"
#include "traffic.hpp"

// Solves `obstacle`, or with -convective `block-convective`, at -size M with the SNES of the
// command line, and prints one JSON object. The tolerance is on the largest natural residual,
// whatever norm the SNES uses.
namespace orthant::bench {
namespace {

using petsc::check;
using petsc::GridProblem;

constexpr double petsc_tolerance = 1e-9;

PetscErrorCode test_largest_residual(SNES snes, PetscInt /*iteration*/, PetscReal /*xnorm*/,
                                     PetscReal /*snorm*/, PetscReal norm,
                                     SNESConvergedReason* reason, void* context) {
  return petsc::guarded(PETSC_COMM_WORLD, [&] {
    auto& problem = *static_cast<GridProblem*>(context);
    PetscInt size = 0;
    Vec x = nullptr;
    check(SNESGetSolution(snes, &x));
    check(VecGetSize(x, &size));
    const bool may_pass = norm <= petsc_tolerance * std::sqrt(static_cast<double>(size));
    *reason = may_pass && problem.residual() <= petsc_tolerance ? SNES_CONVERGED_FNORM_ABS
                                                                : SNES_CONVERGED_ITERATING;
  });
}

// The traffic inside KSPSolve, the preconditioner's set-up included.
struct KspTraffic {
  Traffic total;

  static PetscErrorCode enter(KSP /*ksp*/, Vec /*b*/, Vec /*x*/, void* self) {
    return add(self, -1);
  }
  static PetscErrorCode leave(KSP /*ksp*/, Vec /*b*/, Vec /*x*/, void* self) {
    return add(self, 1);
  }

  static PetscErrorCode add(void* self, double sign) {
    Traffic& total = static_cast<KspTraffic*>(self)->total;
    total.reductions += sign * traffic_so_far().reductions;
    total.messages += sign * traffic_so_far().messages;
    return PetscErrorCode{};
  }
};

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return petsc::combined<1>(PETSC_COMM_WORLD, MPI_MAX,
                            {1024.0 * static_cast<double>(usage.ru_maxrss)})[0];
}

void run_snes() {
  PetscInt side = 511;
  double start = 0;
  PetscBool convective = PETSC_FALSE;
  PetscBool has_start = PETSC_FALSE;
  PetscBool counts = PETSC_FALSE;
  check(PetscOptionsGetInt(nullptr, nullptr, "-size", &side, nullptr));
  check(PetscOptionsGetReal(nullptr, nullptr, "-start", &start, &has_start));
  check(PetscOptionsGetBool(nullptr, nullptr, "-convective", &convective, nullptr));
  check(PetscOptionsGetBool(nullptr, nullptr, "-count_traffic", &counts, nullptr));
  const double idle_bytes = peak_bytes();
  GridProblem problem(
      convective == PETSC_TRUE ? GridProblem::Kind::block_convective : GridProblem::Kind::obstacle,
      side);
  if (has_start == PETSC_TRUE) check(VecSet(problem.x, start));

  check(PetscBarrier(nullptr));
  const double began = MPI_Wtime();
  petsc::Held<SNES, SNESDestroy> snes;
  check(SNESCreate(PETSC_COMM_WORLD, snes.replace()));
  problem.attach(snes);
  check(SNESSetFromOptions(snes));
  check(SNESSetConvergenceTest(snes, test_largest_residual, &problem, nullptr));
  KspTraffic inside;
  if (counts == PETSC_TRUE) {
    KSP ksp = nullptr;
    check(SNESGetKSP(snes, &ksp));
    check(KSPSetPreSolve(ksp, KspTraffic::enter, &inside));
    check(KSPSetPostSolve(ksp, KspTraffic::leave, &inside));
  }
  const Traffic before = traffic_so_far();
  check(SNESSolve(snes, nullptr, problem.x));
  const double seconds = MPI_Wtime() - began;
  const Traffic after = traffic_so_far();

  PetscInt iterations = 0;
  PetscInt linear_iterations = 0;
  check(SNESGetIterationNumber(snes, &iterations));
  check(SNESGetLinearSolveIterations(snes, &linear_iterations));
  const double bytes = peak_bytes() - idle_bytes;
  const double residual = problem.residual();
  check(PetscPrintf(PETSC_COMM_WORLD,
                    "{\"seconds\": %.3f, \"residual\": %.2e, \"iterations\": %" PetscInt_FMT
                    ", \"linear_iterations\": %" PetscInt_FMT ", \"bytes_per_rank\": %.0f, "
                    "\"reductions\": %.0f, \"messages\": %.0f, \"ksp_reductions\": %.0f, "
                    "\"ksp_messages\": %.0f}\n",
                    seconds, residual, iterations, linear_iterations, bytes,
                    after.reductions - before.reductions, after.messages - before.messages,
                    inside.total.reductions, inside.total.messages));
}

}  // namespace
}  // namespace orthant::bench

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  PetscCall(OrthantPetscRegister());
  PetscCall(orthant::petsc::guarded(PETSC_COMM_WORLD, orthant::bench::run_snes));
  return PetscFinalize();
}
