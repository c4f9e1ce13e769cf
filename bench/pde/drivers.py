"""Runs the benchmark's drivers, each in a process of its own, and checks what they report."""

import json
import os
import subprocess
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Record = dict[str, Any]

ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_ess_singleton_isolated": "1",
}
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OMP_THREAD_LIMIT": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Case:
    """One problem, and for PETSc whether it is told the grid."""

    problem: str
    size: int
    cores: int
    told_grid: bool = False

    @property
    def tolerance(self) -> float:
        return 1e-8 if self.problem == "plate" else 1e-9


def execute(
    command: Sequence[object], cores: int, environment: dict[str, str], timeout: float | None = None
) -> Record:
    """Runs a driver on the first `cores` cores and returns its line of JSON."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    with subprocess.Popen(
        [str(word) for word in command],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | ENVIRONMENT | environment,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    ) as process:
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            process.terminate()  # mpiexec passes this signal on to its ranks
            process.communicate()
            return {"status": "no answer"}
    if process.returncode != 0:
        cause = [line for line in errors.splitlines() if "-----" not in line][:1]
        return {"status": f"exit status {process.returncode}", "error": "".join(cause)}
    record: Record = json.loads(output.splitlines()[-1])
    return record


def verified(record: Record, tolerance: float) -> Record:
    """Accepts "solved" only if the driver's own residual agrees."""
    residual = record.get("residual")
    if record["status"] == "solved" and (residual is None or residual > tolerance):
        return record | {"status": "wrong answer"}
    return record


def fastest_runs(
    runners: Mapping[str, Callable[[], Record]], repeats: int, budget: float = 15.0
) -> dict[str, Record]:
    """The fastest run of each. They take turns, so that a busy spell of the machine slows all.

    A runner stops at a failure, or once it has been measured for `budget` seconds.
    """
    runs: dict[str, list[Record]] = {name: [] for name in runners}
    for _ in range(repeats):
        for name, done in runs.items():
            solved = all(record["status"] == "solved" for record in done)
            if solved and sum(record["seconds"] for record in done) < budget:
                done.append(runners[name]())
    return {
        name: min(done, key=lambda record: (record["status"] == "solved", record.get("seconds", 0)))
        for name, done in runs.items()
    }


@dataclass(frozen=True)
class Drivers:
    """The drivers in one build directory."""

    build: Path

    def path(self, name: str) -> Path:
        return self.build.resolve() / "bench" / "pde" / f"bench_pde_{name}"

    def orthant(self, case: Case) -> Record:
        if case.problem == "heston":
            command: list[object] = [self.path("heston"), case.cores, case.tolerance]
        else:
            command = [self.path("orthant"), case.problem, case.size, case.cores, case.tolerance]
        return verified(execute(command, case.cores, {}), case.tolerance)

    def petsc(self, case: Case, options: str, cap: float) -> Record:
        launcher = ["mpiexec", "-n", case.cores] if case.cores > 1 else []
        problem = [self.path("petsc"), case.problem, case.size, case.tolerance, cap]
        problem += ["-told_grid"] if case.told_grid else []
        # The driver looks at its clock only between Newton steps.
        record = execute([*launcher, *problem, *options.split()], case.cores, ONE_THREAD, cap + 30)
        return verified(record, case.tolerance) | {"options": options}
