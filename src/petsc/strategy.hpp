#pragma once

#include "petsc/distributed_problem.hpp"

namespace orthant::petsc {

enum class Strategy { automatic, newton, interior };

/// Solves the problem, and leaves the outcome in its SNES.
void run_strategy(DistributedProblem& problem, Strategy strategy);

}  // namespace orthant::petsc
