"""Times the reading of 5e6 Matrix Market entries against SciPy's mmread.

Both use all cores. Orthant's time includes sorting into compressed rows; mmread's does not.
"""

import argparse
import gzip
import math
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy
import scipy.io
import scipy.sparse

CASES = ("stencil", "random", "scattered", "symmetric", "gzip")
UNKNOWNS = 1_000_000
TARGET_RATIO = 2.0


def write_case(case: str, folder: Path) -> Path:
    """Writes one kind of file with about 5e6 entries."""
    generator = np.random.default_rng(0)
    offsets = [-3000, -1000, -2, -1, 0] if case == "symmetric" else [-1000, -1, 0, 1, 1000]
    matrix = scipy.sparse.diags(
        [-1.0, -1.0, 4.0, -1.0, -1.0], offsets, shape=(UNKNOWNS, UNKNOWNS), format="csr"
    ).tocoo()
    if case != "stencil":
        matrix.data = generator.standard_normal(matrix.nnz)
    if case == "scattered":
        indices = generator.integers(UNKNOWNS, size=(2, matrix.nnz))
        matrix = scipy.sparse.coo_matrix((matrix.data, tuple(indices)), shape=matrix.shape)
    path = folder / f"{case}.mtx"
    scipy.io.mmwrite(path, matrix, symmetry="symmetric" if case == "symmetric" else "general")
    if case != "gzip":
        return path
    packed = path.with_suffix(".mtx.gz")
    with path.open("rb") as plain, gzip.open(packed, "wb", compresslevel=1) as out:
        shutil.copyfileobj(plain, out)
    path.unlink()
    return packed


def compare(driver: Path, path: Path, repeats: int) -> tuple[float, float]:
    """The best seconds of Orthant and of SciPy, in turns, after checking that they agree."""
    ours = theirs = math.inf
    for _ in range(repeats):
        seconds, entries, total = subprocess.check_output([driver, path], text=True).split()
        ours = min(ours, float(seconds))
        start = time.perf_counter()
        matrix = scipy.io.mmread(path)
        theirs = min(theirs, time.perf_counter() - start)
    rows = matrix.tocsr()
    if int(entries) != rows.nnz or not math.isclose(float(total), rows.sum(), rel_tol=1e-9):
        raise SystemExit(f"Orthant and SciPy disagree on {path.name}")
    return ours, theirs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="the build directory")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    arguments = parser.parse_args()
    driver = arguments.build / "bench" / "reading" / "bench_reading"
    print(f"SciPy {scipy.__version__}; the target is a ratio of at most {TARGET_RATIO}")
    print(f"{'file':<10} {'MB':>5} {'Orthant s':>10} {'mmread s':>9} {'ratio':>6}")
    for case in arguments.cases:
        with tempfile.TemporaryDirectory() as folder:
            path = write_case(case, Path(folder))
            ours, theirs = compare(driver, path, arguments.repeats)
            size = path.stat().st_size / 1e6
        print(f"{case:<10} {size:5.0f} {ours:10.3f} {theirs:9.3f} {ours / theirs:6.2f}", flush=True)


if __name__ == "__main__":
    main()
