#!/usr/bin/env python3
"""Compares -snes_type orthant with vinewtonrsls on `obstacle`, both with hypre and no grid."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

TOLERANCE = 1e-9
ORTHANT = "-snes_type orthant -pc_type hypre"
PEER = "-snes_type vinewtonrsls -snes_max_it 1000 -pc_type hypre"
# The best found: one cycle a step, and no search.
PEER_TUNING = "-ksp_type cg -ksp_rtol 1e-1 -snes_linesearch_type basic"

ON_THIS_MACHINE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


def solve(driver: Path, ranks: int, size: int, options: str) -> dict[str, float]:
    """Runs the driver once, and returns its figures if the result holds."""
    command = ["mpiexec", "-n", str(ranks), str(driver), "-size", str(size), *options.split()]
    output = subprocess.check_output(command, env=ON_THIS_MACHINE | dict(os.environ), text=True)
    figures: dict[str, float] = json.loads(output.splitlines()[-1])
    if not figures["residual"] <= TOLERANCE:
        sys.exit(f"{' '.join(command)} left a residual of {figures['residual']}")
    return figures


def compare_speed(arguments: argparse.Namespace) -> bool:
    """At most 25 iterations, and at least twice as fast."""
    print("| ranks | orthant | vinewtonrsls | ratio |\n|---|---|---|---|")
    met = True
    for ranks in arguments.ranks or [1, 2]:
        ours = solve(arguments.driver, ranks, arguments.size, ORTHANT)
        peer = solve(arguments.driver, ranks, arguments.size, f"{PEER} {arguments.peer_options}")
        ratio = peer["seconds"] / ours["seconds"]
        cells = [f"{run['seconds']:.1f} s, {run['iterations']} iterations" for run in (ours, peer)]
        print(f"| {ranks} | {' | '.join(cells)} | {ratio:.1f} |", flush=True)
        met = met and ours["iterations"] <= 25 and ratio >= 2
    return met


def count_costs(arguments: argparse.Namespace) -> bool:
    """Memory per rank falls with the number of ranks."""
    print("| ranks | iterations | Krylov steps | MB a rank | bytes an unknown |", end="")
    print(" reductions an iteration: ours, KSP | messages an iteration: ours, KSP |")
    print("|---" * 7 + "|")
    memory = []
    for ranks in sorted(arguments.ranks or [1, 2, 4]):
        run = solve(arguments.driver, ranks, arguments.size, f"{ORTHANT} -count_traffic")
        steps = run["iterations"]
        memory.append(run["bytes_per_rank"])
        traffic = [
            f"{(run[kind] - run['ksp_' + kind]) / steps:.0f}, {run['ksp_' + kind] / steps:.0f}"
            for kind in ("reductions", "messages")
        ]
        print(
            f"| {ranks} | {steps} | {run['linear_iterations']} | {memory[-1] / 1e6:.0f} |"
            f" {memory[-1] * ranks / arguments.size**2:.0f} | {' | '.join(traffic)} |",
            flush=True,
        )
    return memory == sorted(memory, reverse=True)


def main() -> int:
    sections = {"speed": compare_speed, "costs": count_costs}
    built = Path(__file__).resolve().parents[2] / "build/bench/petsc/bench_petsc"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="?", choices=sections, help="default: both")
    parser.add_argument("--driver", type=Path, default=built)
    parser.add_argument("--size", type=int, default=511)
    parser.add_argument("--ranks", type=int, action="append")
    parser.add_argument("--peer-options", default=PEER_TUNING)
    arguments = parser.parse_args()
    if not arguments.driver.exists():
        parser.error(f"{arguments.driver} is missing; build it with -DORTHANT_WITH_PETSC=ON")
    missed = False
    for name in [arguments.section] if arguments.section else sections:
        met = sections[name](arguments)
        print(f"\n{'Met' if met else 'MISSED'}: {sections[name].__doc__}\n")
        missed = missed or not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
