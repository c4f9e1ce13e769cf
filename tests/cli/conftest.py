from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working directory, but for an LCP whose solution is (1/3, 0)."""
    monkeypatch.chdir(tmp_path)
    Path("M.txt").write_text("3 1\n1 2\n")
    Path("q.txt").write_text("-1\n4\n")
    return tmp_path
