"""Runs the command that $ORTHANT_COMMAND names, for the tests here and in ../ampl."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
COMMAND = str(Path(os.environ.get("ORTHANT_COMMAND", ROOT / "build" / "orthant")).resolve())

limits_memory = pytest.mark.skipif(
    b"__asan_init" in Path(COMMAND).read_bytes(), reason="the sanitizer cannot run under ulimit -v"
)


def run(*arguments, ulimit=None, **settings):
    prefix = ["bash", "-c", f'ulimit {ulimit} && exec "$@"', "-"] if ulimit else []
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 60, **settings}
    return subprocess.run(
        [*prefix, COMMAND, *map(str, arguments)], errors="replace", check=False, **settings
    )


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def report(*arguments, status=0, **settings):
    """The JSON object of a run that must end with the given exit status."""
    done = run(*arguments, "--json", **settings)
    assert done.returncode == status, done.stdout + done.stderr
    return strict_json(done.stdout)


def refusal(*arguments, **settings):
    """The message of a run that must end with exit status 2."""
    done = run(*arguments, **settings)
    assert done.returncode == 2, done.stderr
    assert not done.stdout
    return done.stderr


def outside_data(folder):
    path = Path(os.environ.get("ORTHANT_TEST_DATA", "")) / folder
    if "ORTHANT_TEST_DATA" not in os.environ or not path.is_dir():
        pytest.skip(f"$ORTHANT_TEST_DATA/{folder} is not there")
    return path


def run_examples(page, language, interpreter):
    """Runs a page's code blocks of one language in turn, with the command on the PATH."""
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert blocks
    path = f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.check_output(
        [*interpreter, "\n".join(blocks)], env={**os.environ, "PATH": path}, text=True
    )
