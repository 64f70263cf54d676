"""Words, counting, optimisation and explanations."""

import itertools
import operator
import pickle
import random

import pytest

import quabs
from quabs import BitVecVal, Solver, all_of, any_of

OPERATORS = "add sub mul truediv mod and_ or_ xor lshift rshift lt le gt ge eq ne"
FUNCTIONS = "ULT ULE UGT UGE UDiv URem SRem LShR RotateLeft RotateRight Concat"


@pytest.mark.parametrize("width", [1, 3, 32])
def test_words_mean_what_they_do_in_z3py(width):
    z3, rng = pytest.importorskip("z3"), random.Random(width)
    pairs = [(getattr(operator, name),) * 2 for name in OPERATORS.split()]
    pairs += [(getattr(quabs, name), getattr(z3, name)) for name in FUNCTIONS.split()]
    solver = Solver()
    x, y = solver.exists_word("x", width), solver.exists_word("y", width)
    circuits = [ours(x, y) for ours, _ in pairs]
    for _ in range(30):
        a, b = (rng.getrandbits(rng.choice([width, min(width, 5)])) for _ in range(2))
        solver.push()
        solver.add((x == a) & (b == y))
        assert solver.solve()
        for (ours, theirs), circuit in zip(pairs, circuits, strict=True):
            wanted = z3.simplify(theirs(z3.BitVecVal(a, width), z3.BitVecVal(b, width)))
            wanted = z3.is_true(wanted) if z3.is_bool(wanted) else wanted.as_long()
            assert solver.value(circuit) == wanted, (ours, a, b)
            assert solver.value(ours(BitVecVal(a, width), y)) == wanted
        solver.pop()


def test_slices_extensions_and_integers_on_the_left():
    solver = Solver()
    x = solver.exists_word("x", 4)
    solver.add(x == -6)
    assert solver.solve()
    terms = [3 - x, -x, ~x, quabs.Extract(3, 1, x), quabs.SignExt(2, x), quabs.ZeroExt(2, x)]
    terms += [quabs.RepeatBitVec(2, x), quabs.ite(x[0], x, 7), quabs.RotateLeft(x, 5), x[1:3]]
    assert [solver.value(term) for term in terms] == [9, 6, 5, 5, 58, 10, 170, 7, 5, 1]
    assert solver.value(pickle.loads(pickle.dumps(x + 1))) == 11


@pytest.mark.parametrize(
    ("misuse", "error"),
    [
        (lambda s, x: x + 16, ValueError),
        (lambda s, x: x + True, TypeError),
        (lambda s, x: x + x[:2], TypeError),
        (lambda s, x: 0 < x < 3, TypeError),
        (lambda s, x: s.add(x), TypeError),
        (lambda s, x: s.exists_word("x", 5), quabs.Error),
        (lambda s, x: s.exists_word("y", 0), ValueError),
        (lambda s, x: s.value(x), quabs.Error),
        (lambda s, x: quabs.ZeroExt(9996, x) * quabs.ZeroExt(9996, x), quabs.Error),
        (lambda s, x: quabs.at_most(x, 1, weights=[1]), ValueError),
        (lambda s, x: s.minimize([(0.5, x[0])]), TypeError),
    ],
)
def test_misuse_raises(misuse, error):
    solver = Solver()
    with pytest.raises(error):
        misuse(solver, solver.exists_word("x", 4))


def test_a_script_has_its_model_and_its_strategy_as_words():
    text = b"""(declare-const c (_ BitVec 8)) (assert (= (bvmul c #x03) #x0f))
        (assert (forall ((x (_ BitVec 8))) (exists ((y (_ BitVec 8))) (= (bvadd x y) c))))
        (check-sat)"""
    formula = quabs.parse(text)
    solution = quabs.solve(formula)
    assert solution.words == {"c": 5}
    assert quabs.check(formula, solution.certificate, require_proof=True)
    assert solution.strategy.words({"x": 7}) == {"c": 5, "y": 254}


def test_counting_in_an_inner_block():
    for k, weights in itertools.product(range(-2, 6), [None, [2, -1, 3]]):
        solver = Solver()
        bits = [solver.forall(name) for name in "abc"]
        results = [solver.exists(name) for name in ("most", "least", "exactly")]
        for result, bound in zip(
            results, [quabs.at_most, quabs.at_least, quabs.exactly], strict=True
        ):
            solver.add(result == bound(bits, k, weights=weights))
        assert solver.solve()
        strategy = solver.get_strategy()
        for values in itertools.product([0, 1], repeat=3):
            total = sum(map(operator.mul, values, weights or [1, 1, 1]))
            moves = strategy(dict(zip("abc", values, strict=True)))
            assert list(moves.values()) == [total <= k, total >= k, total == k]


def test_an_optimum_has_its_move_and_two_certificates():
    solver = Solver()
    links = [solver.exists(f"link{at}") for at in range(5)]
    failed = [solver.forall(f"failed{at}") for at in range(5)]
    works = any_of(link & ~fails for link, fails in zip(links, failed, strict=True))
    solver.add(quabs.at_most(failed, 2).implies(works))
    best = pickle.loads(pickle.dumps(solver.minimize(zip([7, 3, 5, 4, 9], links, strict=True))))
    assert (int(best), best.bound, best.is_optimal) == (12, 12, True)
    assert [solver.value(link) for link in links] == [False, True, True, True, False]
    assert quabs.check(*best.reached, require_proof=True).truth is True
    assert quabs.check(*best.unbeaten, require_proof=True).truth is False
    assert (
        solver.maximize([(1, link & ~fails) for link, fails in zip(links, failed, strict=True)])
        == 0
    )

    stopped = solver.minimize([(2, link) for link in links], timeout=0)
    assert stopped.is_stopped and not stopped and stopped.bound == 0
    solver.add(~all_of(links) & quabs.at_most(links, 2))
    with pytest.raises(quabs.Error, match="false"):
        int(solver.minimize(quabs.Word(links)))


def test_an_explanation_names_what_is_needed_and_what_breaks():
    solver = Solver()
    gust, drift, spare = solver.forall("gust"), solver.exists("drift"), solver.exists("spare")
    solver.add(drift == gust, name="physics")
    solver.add(spare == ~gust, name="bookkeeping")
    assert solver.explain() is None
    solver.push()
    solver.add_clause([~drift], name="goal")
    found = solver.explain()
    assert (found.constraints, found.broken) == (["physics", "goal"], ["goal"])
    assert found.play == {"gust": True, "drift": True, "spare": False}
    solver.pop()
    solver.add(~drift)
    assert (solver.explain().constraints, solver.explain().broken) == (
        ["physics"],
        ["constraint 3"],
    )


def test_dependencies_hold_through_frames_copies_and_files(tmp_path):
    solver = Solver()
    x, y = solver.forall("x"), solver.forall("y")
    a, b = solver.exists("a", depends_on=[x]), solver.exists("b", depends_on=["y"])
    solver.add((a ^ b) == (x ^ y))
    assert solver.solve() and solver.get_strategy()({x: True, y: False})["a"] in (True, False)
    solver.push()
    solver.add(a == y)
    assert not solver.solve() and solver.get_model() is None
    formula = pickle.loads(pickle.dumps(solver.get_formula()))
    assert formula.dependencies == {"a": ["x"], "b": ["y"]}
    assert quabs.check(formula, solver.get_certificate(), require_proof=True).truth is False
    for name in "f.dqcir", "f.dqdimacs":
        formula.save(tmp_path / name)
        assert not quabs.solve(quabs.read(tmp_path / name))
    refused = [lambda: solver.solve([x]), solver.explain, solver.get_strategy]
    refused += [lambda: solver.minimize([(1, a)]), lambda: formula.save(tmp_path / "f.qaiger")]
    for call in [*refused, lambda: solver.exists("c", depends_on=[a])]:
        solver.solve()
        with pytest.raises(quabs.Error, match="dependenc"):
            call()
    solver.pop()
    assert solver.solve()
