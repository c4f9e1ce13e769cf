"""Times solve_lcp against the same solve in C++, on `obstacle`.

Usage: overhead.py ORTHANT_COMMAND [--size M] [--repeats K], with the package importable.

The C++ time is `seconds.total` of `orthant run`, which leaves out making the problem. The Python
time is that of the whole call, from SciPy's arrays to the result. Each is the fastest of K runs.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import scipy.io
import scipy.sparse

import orthant


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command")
    parser.add_argument("--size", default="1000")
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    problem = ["obstacle", "--size", arguments.size]

    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([arguments.command, "export", *problem, "--dir", folder], check=True)
        names = ("M", "q", "lower", "upper")
        M, *vectors = (scipy.io.mmread(Path(folder, f"{name}.mtx")) for name in names)

    def in_cpp() -> float:
        report = subprocess.check_output([arguments.command, "run", *problem, "--json"])
        return float(json.loads(report)["seconds"]["total"])

    def in_python(matrix: scipy.sparse.spmatrix) -> tuple[float, float]:
        begun = time.perf_counter()
        result = orthant.solve_lcp(matrix, *vectors)
        seconds = time.perf_counter() - begun
        if not result.success:
            raise SystemExit(result.message)
        return seconds, seconds - result.profile["seconds"]["total"]

    for layout in ("csr", "csc", "coo"):
        matrix = M.tocsr().asformat(layout)
        runs = [(in_cpp(), *in_python(matrix)) for _ in range(arguments.repeats)]
        cpp, python, outside = (min(times) for times in zip(*runs, strict=True))
        record = {"cpp_seconds": cpp, "python_seconds": python, "outside_solver_seconds": outside}
        print(json.dumps({"layout": layout, "ratio": python / cpp, **record}), flush=True)


if __name__ == "__main__":
    main()
