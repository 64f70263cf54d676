"""Compiles and runs C programs against the libraries in the folder QUABS_BUILD.

QUABS_SOLVERS sets how many solvers are created under Valgrind.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
BUILD = Path(os.environ["QUABS_BUILD"])
SHARED = [f"-L{BUILD}", "-lqipasir", f"-Wl,-rpath,{BUILD}"]
STATIC = [BUILD / "libqipasir.a", "-lstdc++", "-lm", "-lpthread", "-ldl"]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*command, status=0):
    result = subprocess.run(command, capture_output=True, text=True, timeout=900, check=False)
    assert result.returncode == status, result.stdout + result.stderr
    return result


def build(source, library=SHARED, compiler="cc"):
    warnings = ["-Wall", "-Wextra", "-Werror"]
    run(compiler, *warnings, f"-I{HERE.parent / 'include'}", source, "-o", "program", *library)


@pytest.mark.parametrize(("library", "compiler"), [(SHARED, "cc"), (SHARED, "c++"), (STATIC, "cc")])
def test_the_example_in_the_manual(library, compiler):
    page = (HERE.parents[2] / "docs/c.md").read_text()
    Path("example.c").write_text(page.split("```c\n")[1].split("```")[0])
    build("example.c", library, compiler)
    assert run("./program").stdout == "false, because of -1\ntrue, with 1\n"
    assert run(BUILD / "qbf-check", "example.qcir", "example.aag").stdout.startswith("VALID")


def test_frames_stopping_and_misuse():
    build(HERE / "calls.c")
    assert "quabs: qipasir_assume: 0 is not a literal\n" in run("./program").stderr


@pytest.mark.skipif(not shutil.which("valgrind"), reason="Valgrind is not installed")
def test_many_solvers_are_clean_under_valgrind():
    build(HERE / "many.c")
    count = os.environ.get("QUABS_SOLVERS", "100")
    run("valgrind", "--leak-check=full", "--error-exitcode=1", "./program", count)
