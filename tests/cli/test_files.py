import gzip
import os
import stat
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from command import limits_memory, outside_data, refusal, report, run
from scipy.io import mmread, mmwrite

SMALL = ("solve", "M.txt", "q.txt")
BANNER = "%%MatrixMarket matrix coordinate real general\n"


def check_reads_as(path, matrix):
    """A random x solves Mx = Ax without a step only if the command read M as A."""
    x = np.random.default_rng(0).uniform(1, 2, matrix.shape[1])
    np.savetxt("x.txt", x)
    np.savetxt("q.txt", -(matrix @ x))
    flags = ("--lower=-inf", "--start=x.txt", "--max-iterations=0", "--tolerance=1e-11")
    report("solve", path, "q.txt", *flags)


def check_point_is(path, vector):
    """Equal bounds return a vector as it was read."""
    Path("zero.mtx").write_text(f"{BANNER}{len(vector)} {len(vector)} 0\n")
    report("solve", "zero.mtx", path, "--lower", path, "--upper", path, "--out", "x.mtx")
    assert mmread("x.mtx").ravel().tolist() == list(vector)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize(
    ("sparse", "field"),
    [(True, "real"), (True, "integer"), (True, "pattern"), (False, "real"), (False, "integer")],
)
def test_what_scipy_writes_reads_as_in_scipy(sparse, field, symmetry):
    generator = np.random.default_rng(1)
    matrix = 9 * generator.standard_normal((7, 7)) * (generator.random((7, 7)) < 0.4)
    matrix += {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry] * matrix.T
    matrix = matrix.astype(int) if field == "integer" else matrix
    stored = scipy.sparse.coo_matrix(matrix) if sparse else matrix
    mmwrite("M.mtx", stored, field=field, symmetry=symmetry)
    check_reads_as("M.mtx", mmread("M.mtx"))


def test_public_samples_read_as_in_scipy_or_are_refused():
    samples = sorted(outside_data("matrix-market").glob("*/*.mtx"))
    assert samples
    for path in samples:
        text = path.read_text()
        if path.parent.name == "invalid" or "complex" in text.splitlines()[0]:
            # As q, since invalid vectors would be refused as M for their shape alone.
            Path("M.mtx").write_text(f"{BANNER}4 4 0\n")
            message = refusal("solve", "M.mtx", path)
            assert f"{path}:" in message
            assert "but this is" not in message and "unknowns" not in message
        elif path.parent.name == "vector-extension":
            check_point_is(path, [101, 202, 0, 404])
        elif path.parent.name == "lenient":
            check_reads_as(path, np.eye(3 if "eye3" in path.name else 1))
        else:
            # SciPy needs the blank lines removed.
            Path("clean.mtx").write_text("".join(filter(str.strip, text.splitlines(True))))
            matrix = scipy.sparse.coo_matrix(mmread("clean.mtx")).toarray()
            if matrix.shape[0] == matrix.shape[1]:
                check_reads_as(path, matrix)
            elif min(matrix.shape) == 1:
                check_point_is(path, matrix.ravel())
            else:
                assert "must be square" in refusal("solve", path, "q.txt")


def test_numbers_keep_every_bit():
    generator = np.random.default_rng(2)
    vector = generator.standard_normal(500) * 10.0 ** generator.integers(-320, 18, 500)
    np.savetxt("v.txt", vector)
    check_point_is("v.txt", vector)


def test_the_content_decides_the_format_and_pipes_work():
    Path("M.csv").write_bytes(gzip.compress(f"{BANNER}2 2 2\n1 1 4\n2 2 1\n".encode("utf-16")))
    done = run("solve", "M.csv", "/dev/stdin", "--lower=-inf", "--out=/dev/stdout", input="-1;-2,5")
    assert done.stdout == "%%MatrixMarket matrix array real general\n2 1\n0.25\n2.5\n"
    assert done.stderr.startswith("solved")
    assert "standard output" in report(*SMALL, "--out", "-", status=2)["message"]


@pytest.mark.parametrize(("size", "entries"), [(0, 0), (1, 0), (3, 0), (3, 1)])
def test_empty_matrices_and_rows_work(size, entries):
    Path("M.mtx").write_text(f"{BANNER}{size} {size} {entries}\n" + "1 1 2\n" * entries)
    Path("q.txt").write_text("1\n" * size)
    assert report("solve", "M.mtx", "q.txt", "--start=1", "--out=x.mtx")["unknowns"] == size
    assert [float(x) for x in Path("x.mtx").read_text().splitlines()[2:]] == pytest.approx(
        [0] * size, abs=1e-8
    )


@limits_memory
@pytest.mark.parametrize("kilobytes", [120_000, 1_000_000])
@pytest.mark.parametrize(
    ("matrix_size", "offset_size", "cause"),
    [
        ("9 9 2000000000", "9 1 1", "M.mtx:2: this line promises"),
        ("3000000000 3000000000 1", "9 1 1", "M.mtx:2: the number of rows"),
        ("2000000000 2000000000 1", "9 1 1", "q.mtx:2: the vector has 9"),
        ("2000000000 2000000000 1", "2000000000 1 1", "M.mtx:2: 2000000000 unknowns need"),
    ],
)
def test_huge_claims_are_refused_under_a_memory_limit(matrix_size, offset_size, cause, kilobytes):
    Path("M.mtx").write_text(f"{BANNER}{matrix_size}\n1 1 1\n")
    Path("q.mtx").write_text(f"{BANNER}{offset_size}\n1 1 1\n")
    assert cause in refusal("solve", "M.mtx", "q.mtx", ulimit=f"-v {kilobytes}")


@limits_memory
def test_running_out_of_memory_is_reported():
    Path("bomb.gz").write_bytes(gzip.compress(b"1\n" * 2**20) * 400)
    assert "bomb.gz: there is not enough memory" in refusal(
        *SMALL[:2], "bomb.gz", ulimit="-v 300000"
    )
    assert "not enough memory" in refusal("run", "obstacle", "--size", 9000, ulimit="-v 300000")


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("absent/x.mtx", "its directory does not exist"),
        (".", "it is a directory"),
        ("M.txt/x.mtx", "Not a directory"),
        ("loop", "symbolic links"),
        ("", "is empty"),
        ("./q.txt", "would overwrite the input"),
    ],
)
def test_a_bad_output_path_is_found_before_the_solve(out, cause):
    Path("loop").symlink_to("loop")
    message = refusal(*SMALL, "--verbose", "--out", out)
    assert cause in message
    assert len(message.splitlines()) == 1


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anything")
def test_a_read_only_file_is_not_replaced():
    Path("x.mtx").touch(0o444)
    assert "Permission denied" in refusal(*SMALL, "--out", "x.mtx")


def test_output_follows_links_and_keeps_permissions():
    Path("real").touch(0o600)
    Path("link").symlink_to("real")
    report(*SMALL, "--out", "link")
    assert Path("link").is_symlink()
    assert mmread("real").shape == (2, 1)
    assert stat.S_IMODE(Path("real").stat().st_mode) == 0o600


def test_a_full_disk_is_an_error():
    assert "No space left" in refusal(*SMALL, "--out", "/dev/full")
    with open("/dev/full", "w") as full:
        assert "No space left" in refusal(*SMALL, "--json", stdout=full)


def test_a_failed_write_leaves_things_as_they_were(folder):
    def snapshot():
        return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}

    run("export", "obstacle", "--size", 3, "--dir", "d")
    Path("d/upper.mtx").unlink()
    Path("d/upper.mtx").symlink_to("/dev/full")
    before = snapshot()
    problem = ("obstacle", "--size", 30)
    assert "upper.mtx: cannot write it" in refusal("export", *problem, "--dir", "d")
    assert "File too large" in refusal("export", *problem, "--dir", "new/d", ulimit="-f 4")
    assert "File too large" in refusal("run", *problem, "--out", "d/q.mtx", ulimit="-f 4")
    assert snapshot() == before


@limits_memory
def test_a_factorization_without_room_ends_at_once():
    problem = ("run", "obstacle", "--size", 250, "--method", "newton", "--linear-solver", "umfpack")
    assert report(*problem, status=1, ulimit="-v 250000")["status"] == "out_of_memory"
    assert report("run", "ahn", "--size", 3, ulimit="-v 150000")["status"] == "solved"
