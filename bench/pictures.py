#!/usr/bin/env python3
"""Regenerates docs/images/obstacle.png and docs/images/scaling.png.

The scaling plot shows the series that bench/pde/run.py has saved, and measures it if there is none.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LightSource, to_rgb
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

BENCH = Path(__file__).resolve().parent
FREE, CONTACT = "#5b9bd5", "#ed7d31"
SIDE = 255


def read_grid(path: Path) -> NDArray[np.float64]:
    """A Matrix Market array, as values on the square grid."""
    lines = [line for line in path.read_text().splitlines() if not line.startswith("%")]
    return np.array(lines[1:], dtype=np.float64).reshape(SIDE, SIDE)


def solve_obstacle(command: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The solution and the obstacle."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        problem = ["obstacle", "--size", str(SIDE)]
        for words in (
            ["export", *problem, "--dir", name],
            ["run", *problem, "--out", f"{name}/x.mtx"],
        ):
            subprocess.run([command, *words], check=True, stdout=subprocess.DEVNULL)
        return read_grid(folder / "x.mtx"), read_grid(folder / "lower.mtx")


def draw_obstacle(command: Path, path: Path) -> None:
    height, obstacle = solve_obstacle(command)
    contact = height - obstacle <= 1e-8
    line = np.linspace(-2, 2, SIDE + 2)[1:-1]
    figure = plt.figure(figsize=(9, 3.3))

    surface: Any = figure.add_axes((0, -0.17, 0.53, 1.4), projection="3d")
    colours = np.where(contact[..., None], to_rgb(CONTACT), to_rgb(FREE))
    surface.plot_surface(
        *np.meshgrid(line, line),
        height,
        facecolors=colours,
        rcount=SIDE,
        ccount=SIDE,
        linewidth=0,
        antialiased=False,
        lightsource=LightSource(250, 50),
    )
    surface.set_box_aspect((4, 4, 1.6))
    surface.view_init(elev=24, azim=-58)
    surface.set_axis_off()

    section = figure.add_axes((0.58, 0.15, 0.4, 0.75))
    middle = SIDE // 2
    touching = np.where(contact[middle], height[middle], np.nan)
    section.fill_between(line, obstacle[middle], -0.2, color="0.85", label="obstacle")
    section.plot(line, height[middle], color=FREE, linewidth=2, label="membrane")
    section.plot(line, touching, color=CONTACT, linewidth=3, label="contact set")
    section.set(xlim=(-2, 2), ylim=(-0.2, 1.3), xlabel="x", title="Section at y = 0")
    section.spines[["top", "right"]].set_visible(False)
    section.legend(frameon=False, loc="upper right", fontsize=9)
    figure.savefig(path, dpi=100)


def scaling_series(results: Path, cores: int) -> list[dict[str, float]]:
    """The solved `obstacle` runs on this many cores, by size."""
    saved = json.loads(results.read_text()) if results.exists() else {}
    series = [
        record
        for key, record in saved.items()
        if key.startswith("orthant/obstacle/")
        and key.endswith(f"/{cores}")
        and record["status"] == "solved"
    ]
    return sorted(series, key=lambda record: record["unknowns"])


def draw_scaling(results: Path, path: Path) -> None:
    figure, (time, steps) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    for cores, colour, label in ((1, FREE, "1 core"), (2, CONTACT, "2 cores")):
        series = scaling_series(results, cores)
        if not series:
            continue
        unknowns, seconds, iterations = (
            np.array([record[key] for record in series])
            for key in ("unknowns", "seconds", "iterations")
        )
        if cores == 1:
            linear = unknowns * np.median(seconds / unknowns)
            time.loglog(unknowns, linear, ":", color="0.4", label="linear growth")
        time.loglog(unknowns, seconds, "o-", color=colour, label=label)
        steps.semilogx(unknowns, iterations, "o-", color=colour, markersize=12 - 4 * cores)
    time.set(xlabel="unknowns", ylabel="seconds, set-up included")
    time.legend(frameon=False)
    steps.set(xlabel="unknowns", ylabel="iterations", ylim=(0, steps.get_ylim()[1] + 2))
    steps.yaxis.set_major_locator(MaxNLocator(integer=True))
    for axes in (time, steps):
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle("The obstacle problem under refinement, from the matrix alone")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="the build directory")
    add("--results", type=Path, metavar="FILE", help="default: DIR/bench-pde.json")
    add(
        "--out",
        type=Path,
        default=BENCH.parent / "docs/images",
        metavar="DIR",
        help="default: docs/images",
    )
    add("--only", choices=["obstacle", "scaling"], help="draw one picture")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    plt.switch_backend("agg")
    if arguments.only != "scaling":
        command = arguments.build.resolve() / "orthant"
        if not command.exists():
            parser.error(f"{command} is missing: build it first")
        draw_obstacle(command, arguments.out / "obstacle.png")
    if arguments.only != "obstacle":
        results = arguments.results or arguments.build / "bench-pde.json"
        # A comparison with PETSc leaves one size, which is no series yet.
        if len(scaling_series(results, 1)) < 4:
            options = ["--build", arguments.build, "--results", results]
            subprocess.run([sys.executable, BENCH / "pde/run.py", "scaling", *options], check=True)
        draw_scaling(results, arguments.out / "scaling.png")


if __name__ == "__main__":
    main()
