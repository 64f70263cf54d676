"""Pickling, copying, printing and saving."""

import copy
import os
import pickle
import subprocess
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import pytest

import quabs
from quabs import Variable

CLAUSES = SimpleNamespace(prefix=[-1, 2, -3], clauses=[[1, 2], [-1, -2], [1, 2, 3]])


def again(value):
    return pickle.loads(pickle.dumps(value))


def test_a_solution_and_an_error_come_back_from_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        solution = pool.submit(quabs.solve, quabs.Solver(CLAUSES).get_formula()).result()
        with pytest.raises(quabs.ReadError, match="missing.qcir"):
            pool.submit(quabs.read, "missing.qcir").result()
    assert solution and quabs.check(CLAUSES, solution.certificate).truth is True
    assert again(solution).strategy({1: True}) == {"2": False}


@pytest.mark.parametrize("duplicate", [again, copy.copy, copy.deepcopy])
def test_a_duplicate_prints_and_works_as_the_original(duplicate):
    solution = quabs.solve(CLAUSES)
    verdicts = [quabs.check(formula, solution.certificate) for formula in (CLAUSES, [[1], [-1]])]
    errors = [quabs.Error, quabs.ReadError, quabs.Timeout, quabs.Interrupted, quabs.FormulaWarning]
    texts = [
        (solution, "Solution(is_true=True, model=None)"),
        (solution.formula, "forall(1) exists(2) forall(3) with 3 variables in 3 blocks"),
        (solution.certificate, "2 inputs, 2 outputs"),
        (solution.strategy, "Strategy of exists"),
        (verdicts[0], "VALID Skolem"),
        (verdicts[1], "INVALID"),
        (quabs.ite(Variable("a"), ~Variable(1) & True, False) | Variable("b"), "(~1 & TRUE)"),
        *((error("why"), f"{error.__name__}('why')") for error in errors),
    ]
    for value, text in texts:
        assert type(duplicate(value)) is type(value)
        assert repr(duplicate(value)) == repr(value) and text in repr(value)
    assert duplicate(verdicts) == verdicts and duplicate(solution) == solution
    assert bytes(duplicate(solution.certificate)) == bytes(solution.certificate)
    assert duplicate(solution.strategy)({1: False}) == {"2": True}
    assert duplicate(quabs.TRUE) is quabs.TRUE and duplicate(quabs.FALSE) is quabs.FALSE


def test_a_certificate_without_symbols_keeps_its_indices():
    formula = quabs.parse(b"p cnf 7 2\na 5 0\ne 7 0\n5 -7 0\n-5 7 0\n")
    certificate = quabs.Certificate(b"aag 7 1 0 1 1\n10\n14\n14 10 10\n")
    assert quabs.check(formula, certificate) and quabs.check(formula, again(certificate))


def test_an_unpickled_formula_has_the_same_gates_so_that_the_proof_is_followed(tmp_path):
    solver = quabs.Solver()
    xs, ys = (
        [solver.forall(f"x{i}") for i in range(200)],
        [solver.exists(i + 999) for i in range(200)],
    )
    solver.add(quabs.all_of(quabs.ite(x, y, ~y) ^ (x & ~x) | False for x, y in zip(xs, ys)))
    formula = solver.get_formula()
    formula.save(tmp_path / "before.qcir")
    again(formula).save(tmp_path / "after.qcir")
    assert (tmp_path / "before.qcir").read_bytes() == (tmp_path / "after.qcir").read_bytes()
    again(quabs.solve(formula)).certificate.save(tmp_path / "proof.aig")
    command = [Path(os.environ["QUABS_BUILD"], "qbf-check"), "after.qcir", "proof.aig"]
    done = subprocess.run(
        [*command, "--statistics"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert "fallback: 0" in done.stderr


def test_bound_variables_stay_bound_after_pickling():
    solver = quabs.Solver()
    for sign in b"", b"-":
        formula = quabs.parse(b"output(q)\ng = and(%bx)\nq = exists(x; g)\n" % sign)
        solver.append_formula(again(formula))
    assert solver.solve()


def test_a_deep_circuit_with_sharing_is_pickled_copied_printed_and_freed():
    """QUABS_DEPTH sets the number of layers, of two gates each."""
    solver = quabs.Solver()
    x, y = solver.forall("x"), solver.exists("y")
    layers = [x ^ y]
    for _ in range(int(os.environ.get("QUABS_DEPTH", "20000"))):
        layers.append(layers[-1] & (layers[-1] | x))
    assert len(repr(layers[-1])) < 1000 and copy.deepcopy(layers[-1]) is layers[-1]
    solver.add(again(layers[-1]))
    assert solver.solve() and solver.get_strategy()({x: True}) == {"y": False}
    upwards, downwards = again(layers), again(layers[::-1])
    assert upwards[-1].operands[0] is upwards[-2] and downwards[0].operands[0] is downwards[1]


def test_two_picklers_at_once_each_write_all_that_they_need(tmp_path):
    inner = Variable("a") & Variable("b")
    with open(tmp_path / "first", "wb") as file:
        pickler = pickle.Pickler(file)
        pickler.dump(inner)
        assert repr(again(inner | Variable("c"))) == "(a & b) | c"


@pytest.mark.parametrize("suffix", ["qcir", "qdimacs", "cnf.gz", "qaiger", "aig", "txt"])
@pytest.mark.parametrize("name", ["x", "at(1, 2)", "-x"])
@pytest.mark.parametrize("is_true", [False, True])
def test_any_circuit_is_saved_in_any_format(tmp_path, suffix, name, is_true):
    solver = quabs.Solver()
    outer, inner = (solver.forall, solver.exists)[:: 1 if is_true else -1]
    solver.add(outer(name) == inner("result"))
    assert solver.solve() == is_true
    solver.get_formula().save(tmp_path / f"f.{suffix}")
    saved = quabs.read(tmp_path / f"f.{suffix}")
    assert quabs.solve(saved) == is_true
    assert (saved.qdimacs_counts is not None) == (suffix in ("qdimacs", "cnf.gz"))
    keeps_names = suffix in ("qaiger", "aig") or (suffix in ("qcir", "txt") and name == "x")
    assert quabs.check(saved, solver.get_certificate()).valid == keeps_names


@pytest.mark.parametrize("suffix", ["qcir", "qdimacs"])
@pytest.mark.parametrize("formula", [CLAUSES, [[1, -5]], [[1], []], [[2], [-2]]])
def test_the_certificate_of_clauses_fits_their_file(tmp_path, suffix, formula):
    solution = quabs.solve(formula)
    solution.formula.save(tmp_path / f"f.{suffix}")
    verdict = quabs.check(quabs.read(tmp_path / f"f.{suffix}"), solution.certificate)
    assert verdict.truth is solution.is_true
