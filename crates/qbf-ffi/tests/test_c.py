"""Compiles and runs C programs against the libraries in the folder QUABS_BUILD.

QUABS_SOLVERS sets how many solvers are created under Valgrind.
"""

import os
import re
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


def test_qdimacs_fits_the_certificate_and_an_undeclared_variable_warns_once():
    build(HERE / "files.c")
    warning = "quabs: warning: not declared, so taken as outermost existential: `3`\n"
    assert run("./program").stderr == warning
    assert Path("prefix.qdimacs").read_text().startswith("p cnf ")
    for files in ("prefix.qdimacs", "prefix.aag"), ("plain.cnf.gz", "plain.aag"):
        assert run(BUILD / "qbf-check", *files).stdout.startswith("VALID")
    assert run(BUILD / "quabs", "solve", "unsolved.qdimacs", status=10).stdout == "s cnf 1 4 3\n"


@pytest.mark.parametrize(("file", "table"), [("libqipasir.a", "-g"), ("libqipasir.so", "-D")])
def test_only_the_interface_is_exported(file, table):
    header = (HERE.parent / "include/qipasir.h").read_text()
    listing = run("nm", table, "--defined-only", "--portability", BUILD / file).stdout
    symbols = re.findall(r"^(\S+) \w ", listing, re.MULTILINE)
    assert set(symbols) == set(re.findall(r"\b((?:qipasir|quabs)_\w+)\(", header))


def test_a_users_own_cadical_stays_apart_from_ours_in_either_order():
    run("c++", "-fPIC", "-c", HERE / "own_solver.cpp", "-o", "own.o")
    run("c++", f"-I{HERE.parent / 'include'}", "-c", HERE / "two_solvers.cpp", "-o", "main.o")
    run("ar", "crs", "libown.a", "own.o")
    run("c++", "-shared", "own.o", "-o", "libown.so")
    for own in ["libown.a"], [Path("libown.so").resolve()]:
        for ours in SHARED, STATIC:
            for libraries in own + ours, ours + own:
                run("c++", "main.o", *libraries, "-o", "program")
                run("./program")


@pytest.mark.skipif(not shutil.which("valgrind"), reason="Valgrind is not installed")
def test_many_solvers_are_clean_under_valgrind():
    build(HERE / "many.c")
    count = os.environ.get("QUABS_SOLVERS", "100")
    run("valgrind", "--leak-check=full", "--error-exitcode=1", "./program", count)
