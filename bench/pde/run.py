#!/usr/bin/env python3
"""Measures Orthant on the gallery's PDEs, against PETSc where it is built.

Prints Markdown tables of the results beside their targets. Every measurement is saved at once,
and the tables show all that is saved, so the benchmark can be run in pieces.
"""

import argparse
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from drivers import Case, Drivers, Record, fastest_runs
from petsc_settings import best_settings, tune
from sections import MATRIX_ONLY, SECTIONS, Results, cases, report, target_ratio

COMPARISONS = ("grid", "matrix")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; default: all")
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="the build directory")
    add("--results", type=Path, metavar="FILE", help="default: DIR/bench-pde.json")
    add("--problem", nargs="+", choices=[*MATRIX_ONLY, "heston"], help="measure only these")
    add("--size", nargs="+", type=int, metavar="M", help="measure only these; or tune at these")
    add("--cores", nargs="+", type=int, metavar="N", help="threads or ranks; default: 1 2")
    add("--solver", choices=["orthant", "petsc"], help="measure only this one")
    add("--repeat", type=int, default=5, metavar="K", help="take the fastest of K short runs")
    add("--cap", type=float, metavar="S", help="PETSc's time limit; default: past the target")
    add("--petsc-options", metavar="TEXT", help="use these instead of the best settings")
    add("--report", action="store_true", help="measure nothing; print what is saved")
    add("--tune", nargs="*", metavar="NAME", help="search PETSc's settings, or the named ones")
    arguments = parser.parse_args()
    available = len(os.sched_getaffinity(0))
    arguments.sections = arguments.sections or SECTIONS
    arguments.all_cores = sorted({1, min(2, available), *(arguments.cores or [])})
    arguments.cores = arguments.cores or arguments.all_cores
    for section in set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section '{section}'; the sections are {', '.join(SECTIONS)}")
    if not all(1 <= cores <= available for cores in arguments.cores):
        parser.error(f"--cores must be from 1 to {available}")
    if arguments.repeat < 1:
        parser.error("--repeat must be at least 1")
    return arguments


def chosen_cases(section: str, arguments: argparse.Namespace) -> list[Case]:
    every = cases(section, arguments.cores)
    return [case for case in every if not arguments.problem or case.problem in arguments.problem]


def default_cap(case: Case, ours: Record) -> float:
    """Long enough to decide the target."""
    return max(60.0, 1.2 * target_ratio(case) * float(ours.get("seconds", 0)))


def measure(arguments: argparse.Namespace, drivers: Drivers, results: Results) -> bool:
    """Returns whether Orthant solved everything."""
    peer = arguments.solver != "orthant" and drivers.path("petsc").exists()
    if not peer and arguments.solver != "orthant":
        print("PETSc's driver is not built, so only Orthant is measured.", file=sys.stderr)
    ours: dict[Case, Record] = {}

    def run_orthant(case: Case) -> Record:
        ours[case] = drivers.orthant(case)
        return ours[case]

    def run_petsc(case: Case) -> Record:
        cap = arguments.cap or default_cap(case, ours.get(case) or results.get("orthant", case))
        options = arguments.petsc_options or best_settings(case).options(case)
        return drivers.petsc(case, options, cap)

    for section in arguments.sections:
        for case in chosen_cases(section, arguments):
            if arguments.size and case.size not in arguments.size:
                continue
            runners: dict[str, Callable[[], Record]] = {}
            if arguments.solver != "petsc" and case not in ours:
                runners["orthant"] = partial(run_orthant, case)
            if peer and section in COMPARISONS:
                runners["petsc"] = partial(run_petsc, case)
            for solver, record in fastest_runs(runners, arguments.repeat).items():
                results.save(solver, case, record)
                outcome = f"{record['status']} {record.get('error', '')}"
                print(f"{results.key(solver, case)}: {outcome}", file=sys.stderr)
    return all(record["status"] == "solved" for record in ours.values())


def tune_petsc(arguments: argparse.Namespace, drivers: Drivers) -> None:
    for section in (name for name in arguments.sections if name in COMPARISONS):
        for full in chosen_cases(section, arguments):
            for size in arguments.size or [full.size]:
                case = replace(full, size=size)
                print(Results.key("petsc", case))
                for line in tune(drivers, case, arguments.tune, arguments.cap or 60.0):
                    print(line, flush=True)


def main() -> int:
    arguments = parse_arguments()
    drivers = Drivers(arguments.build)
    needed = "petsc" if arguments.tune is not None or arguments.solver == "petsc" else "orthant"
    if not arguments.report and not drivers.path(needed).exists():
        print(
            f"{drivers.path(needed)} is missing: build with -DORTHANT_BUILD_BENCH=ON.",
            file=sys.stderr,
        )
        return 2
    if arguments.tune is not None:
        tune_petsc(arguments, drivers)
        return 0
    results = Results(arguments.results or arguments.build / "bench-pde.json")
    solved = arguments.report or measure(arguments, drivers, results)
    for section in arguments.sections:
        print(report(section, results, arguments.all_cores))
    return 0 if solved else 1


if __name__ == "__main__":
    sys.exit(main())
