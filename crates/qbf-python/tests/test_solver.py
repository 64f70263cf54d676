"""The package as its users call it."""

import doctest
import itertools
import os
import random
import runpy
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import quabs

ROOT = Path(__file__).parents[3]


def truth(prefix, clauses, fixed=frozenset()):
    """Brute force, with some literals fixed."""
    if not prefix:
        return all(fixed.intersection(clause) for clause in clauses)
    first, *rest = prefix
    if first in fixed or -first in fixed:
        return truth(rest, clauses, fixed)
    return (any if first > 0 else all)(truth(rest, clauses, fixed | {v}) for v in (first, -first))


def pigeons(holes):
    """Clauses that are false, and that no SAT solver refutes in the time of a test."""
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = itertools.combinations(rows, 2)
    return rows + [[-a, -b] for pair in pairs for a, b in zip(*pair, strict=True)]


@pytest.mark.parametrize("seed", range(100))
def test_sequences_agree_with_brute_force(seed):
    rng = random.Random(seed)
    prefix = [rng.choice((1, 1, -1)) * variable for variable in rng.sample(range(1, 8), 7)]
    is_existential = prefix[0] > 0
    outer = sorted(map(abs, itertools.takewhile(lambda v: (v > 0) == is_existential, prefix)))

    def literals(variables, count):
        return [rng.choice((1, -1)) * variable for variable in rng.sample(variables, count)]

    def wins(cube):
        return truth(prefix, list(itertools.chain(*frames)), frozenset(cube)) == is_existential

    frames = [[literals(range(1, 8), 3) for _ in range(3)]]
    solver = quabs.Solver(bootstrap_with=SimpleNamespace(prefix=prefix, clauses=frames[0]))
    for _ in range(10):
        if len(frames) > 1 and rng.random() < 0.4:
            solver.pop()
            frames.pop()
        else:
            solver.push()
            frames.append([literals(range(1, 8), rng.randint(2, 4))])
            solver.append_formula(frames[-1])
        assumed = literals(outer, rng.randint(0, len(outer)))
        is_true = solver.solve(assumed)
        assert (is_true == is_existential) == wins(assumed)
        model, core = solver.get_model(), solver.get_core()
        if wins(assumed):
            assert core is None and list(map(abs, model)) == outer
            assert set(assumed) <= set(model) and wins(model)
        else:
            assert model is None and set(core) <= set(assumed) and not wins(core)
        verdict = quabs.check(solver.get_formula(), solver.get_certificate(), assumed)
        assert verdict.winner == ("exists" if is_true else "forall")
        assert verdict.truth is (None if assumed and not wins(assumed) else is_true)
    moves = map(list, itertools.product(*((-variable, variable) for variable in outer)))
    assert sorted(solver.enum_models()) == sorted(filter(wins, moves))


def test_the_examples_in_the_manual_and_the_docstring(monkeypatch):
    monkeypatch.chdir(ROOT)
    pages = [doctest.testfile(f"docs/{it}.md", module_relative=False) for it in ("python", "words")]
    for result in *pages, doctest.testmod(quabs):
        assert result.attempted > 0 and result.failed == 0


def test_the_board_game_is_won_against_any_replies(capsys):
    game = runpy.run_path(ROOT / "crates/qbf-python/examples/three_in_a_row.py")
    turns, strategy = game["quickest_win"]()
    assert turns == 7 and capsys.readouterr().out in (ROOT / "docs/python.md").read_text()
    for replies in itertools.product(range(11), range(9), range(7)):
        picks = iter(replies)
        board = game["play"](turns, strategy, lambda free, picks=picks: free[next(picks)])
        assert any(all(board[cell] == "X" for cell in line) for line in game["LINES"])


def test_a_circuit_may_be_deeper_than_the_stack():
    with quabs.Solver() as solver:
        circuit, y = solver.forall("x"), solver.exists("y")
        for _ in range(5001):
            circuit ^= y
        solver.add(circuit)
        assert solver.solve() and solver.get_strategy()({"x": True}) == {"y": False}


def test_files_are_written_and_a_wrong_certificate_is_refused(tmp_path):
    formula = quabs.parse(b"forall(x)\nexists(y)\noutput(g)\ng = xor(x, y)\n")
    other = quabs.parse(b"forall(x)\nexists(y)\noutput(g)\ng = xor(-x, y)\n")
    formula.save(tmp_path / "f.qcir")
    quabs.solve(formula).certificate.save(tmp_path / "f.aig")
    certificate = (tmp_path / "f.aig").read_bytes()
    assert certificate.startswith(b"aig ")
    assert quabs.check(quabs.read(tmp_path / "f.qcir"), certificate).truth is True
    assert not quabs.check(other, certificate)


@pytest.fixture
def endless():
    with quabs.Solver() as solver:
        solver.push()
        solver.append_formula(pigeons(20))
        yield solver
        solver.pop()
        assert solver.solve(), "a stopped solver can be used again"


def test_a_verdict_names_its_method_and_a_proof_can_be_required():
    solution = quabs.solve([[1, 2], [-1]])
    proved = bytes(solution.certificate)
    bare = proved[: proved.index(b"hints")]
    assert quabs.check(solution.formula, proved, require_proof=True).method == "proof"
    assert quabs.check(solution.formula, bare).method == "search"
    assert not quabs.check(solution.formula, bare, require_proof=True)


def test_a_timeout(endless):
    with pytest.raises(quabs.Timeout):
        endless.solve(timeout=0.05)
    assert endless.solve_limited(timeout=0) is None and endless.get_status() is None


def test_another_thread_interrupts(endless):
    threading.Timer(0.1, endless.interrupt).start()
    with pytest.raises(quabs.Interrupted):
        endless.solve(timeout=60)
    assert endless.solve_limited() is None
    endless.clear_interrupt()


def test_ctrl_c(endless):
    # A process that was started in the background inherits an ignored SIGINT.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            endless.solve(timeout=60)
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("misuse", "error", "message"),
    [
        (lambda s: s.add_clause([1, 0]), quabs.Error, "0 is not a literal"),
        (lambda s: s.add_clause([2**31]), OverflowError, None),
        (lambda s: s.add_clause([1.5]), TypeError, None),
        (lambda s: s.solve([0]), quabs.Error, "0 is not a literal"),
        (lambda s: s.solve([2]), quabs.Error, "not in the outermost block"),
        (lambda s: s.solve(timeout=float("nan")), quabs.Error, "seconds"),
        (lambda s: s.pop(), quabs.Error, "no frame"),
        (lambda s: s.forall(1, 1), quabs.Error, "already on level 0"),
        (lambda s: s.exists("z", 3), quabs.Error, "existential levels"),
        (lambda s: s.exists("a\nb"), ValueError, "cannot be the name"),
        (lambda s: s.get_formula().save("f.blif"), quabs.Error, "name it .qcir"),
        (lambda s: s.get_certificate(), quabs.Error, "no strategy"),
        (lambda s: s.add(quabs.Variable(1) and quabs.Variable(2)), TypeError, "no truth value"),
        (lambda s: quabs.parse(b"exists(x)\noutput(y)\n", "f.qcir"), quabs.ReadError, "f.qcir:2"),
        (lambda s: quabs.read("missing.qcir"), quabs.ReadError, "missing.qcir"),
    ],
)
def test_misuse_raises_and_changes_nothing(misuse, error, message):
    solver = quabs.Solver(SimpleNamespace(prefix=[1, -2], clauses=[[1, 2]]))
    with pytest.raises(error, match=message):
        misuse(solver)
    assert solver.solve() and solver.get_model() == [1]
    solver.delete()
    with pytest.raises(quabs.Error, match="deleted"):
        solver.solve()


def test_a_daemon_thread_that_returns_during_shutdown_does_not_abort_the_process():
    source = """
import threading, time, quabs
def work():
    while True:
        quabs.parse(b"exists(x)\\noutput(x)\\n")
for _ in range(3):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.1)
"""
    for _ in range(3):
        done = subprocess.run([sys.executable, "-c", source], capture_output=True, check=False)
        assert (done.returncode, done.stderr) == (0, b"")


def test_a_call_past_its_memory_raises():
    with quabs.Solver(pigeons(25), memory=1) as solver:
        with pytest.raises(MemoryError):
            solver.solve()
        assert solver.get_status() is None and solver.get_model() is None


def test_progress_comes_on_the_callers_thread_and_can_end_the_call():
    def stop(progress):
        if progress.engines:
            raise LookupError(progress, threading.current_thread())

    with pytest.raises(LookupError) as caught:
        quabs.solve(pigeons(25), on_progress=stop)
    progress, thread = caught.value.args
    assert thread is threading.current_thread()
    assert progress.memory > 0 and progress.engines[0].name in str(progress)
