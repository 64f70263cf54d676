"""Ordinary slips give the right answer or an exception, and never a wrong answer."""

import itertools
import warnings
from collections import namedtuple
from types import SimpleNamespace

import pytest

import quabs
from quabs import Variable

pytestmark = pytest.mark.filterwarnings("error::quabs.FormulaWarning")

X, Y = Variable("request"), Variable("grant")


@pytest.fixture
def solver():
    with quabs.Solver() as solver:
        solver.forall("request")
        solver.exists("grant")
        yield solver


@pytest.mark.parametrize(
    ("circuit", "grant"),
    [
        (X == Y, lambda request: request),
        (X != Y, lambda request: not request),
        (~X == Y, lambda request: not request),
        (Y == True, lambda _: True),
        (False == Y, lambda _: False),
        (X | quabs.TRUE == Y, lambda _: True),
        ((Y == Variable("grant")) & ~(X != Variable("request")) & Y, lambda _: True),
    ],
)
def test_comparisons_build_gates(solver, circuit, grant):
    solver.add(circuit)
    assert solver.solve()
    for request in False, True:
        assert solver.get_strategy()({X: request}) == {"grant": grant(request)}


def test_a_variable_is_the_same_key_as_its_namesake_and_its_name():
    assert {X: 1, Y: 2}[Variable("grant")] == 2 and {"grant": 2}[Y] == 2
    assert X not in {Y, X & Y} and len({X, Variable("request"), ~X}) == 2


@pytest.mark.parametrize(
    "slip",
    [
        lambda s: X in [Y],
        lambda s: s.add(X == Y == X),
        lambda s: s.add(X == Y | X == Y),
        lambda s: s.add(X == Y and Y),
        lambda s: s.add(not X == Y),  # noqa: SIM201
        lambda s: s.add([X] == [Y]),
        lambda s: s.add(X == 1),
        lambda s: s.add(X != "grant"),
        lambda s: s.add(quabs.all_of([X == {}.get("grant")])),
        lambda s: s.add(X is Y),
        lambda s: s.add(True),
        lambda s: s.add(1),
        lambda s: s.add("grant"),
        lambda s: s.add([X, Y]),
        lambda s: s.add(quabs.all_of({X: False})),
        lambda s: s.add(quabs.any_of("")),
        lambda s: s.add_clause([2, True]),
        lambda s: s.add_clause([False]),
        lambda s: s.add_clause([1.0]),
        lambda s: s.add_clause([None]),
        lambda s: s.add_clause([[1, 2]]),
        lambda s: s.add_clause([X & Y]),
        lambda s: s.add_clause(X | Y),
        lambda s: s.add_clause(1),
        lambda s: s.add_clause("12"),
        lambda s: s.add_clause(""),
        lambda s: s.add_clause(b"\x01"),
        lambda s: s.add_clause({1: False}),
        lambda s: s.append_formula([1, 2]),
        lambda s: s.append_formula([[1], [True]]),
        lambda s: s.append_formula(["1"]),
        lambda s: s.append_formula(b"p cnf 1 1\n1 0\n"),
        lambda s: s.append_formula(SimpleNamespace(prefix=[True], clauses=[[1]])),
        lambda s: s.append_formula(SimpleNamespace(prefix={-3, 4}, clauses=[[1]])),
        lambda s: s.append_formula(SimpleNamespace(prefix=[3], clauses=[[1], "3"])),
        lambda s: s.solve({X: False}),
        lambda s: s.solve("1"),
        lambda s: s.solve([True]),
        lambda s: next(s.enum_models({1: False})),
        lambda s: s.exists(True),
        lambda s: s.exists(3.0),
        lambda s: s.exists(["a", "b"]),
        lambda s: s.exists(X),
        lambda s: s.forall("a", True),
        lambda s: s.id(True),
        lambda s: s.level(1.0),
        lambda s: quabs.solve(None),
        lambda s: quabs.solve(""),
        lambda s: quabs.check([[1]], quabs.solve([[1]]).certificate, [True]),
        lambda s: quabs.check([[1]], quabs.solve([[1]]).certificate, {1: False}),
    ],
)
def test_a_look_alike_is_refused_and_changes_nothing(solver, slip):
    with pytest.raises(TypeError):
        slip(solver)
    assert solver.solve() and solver.nof_vars() == 2


@pytest.mark.parametrize(
    "use",
    [
        lambda s: s.add_clause([7, "reqest"]),
        lambda s: s.add(Variable(7) & ~Variable("reqest")),
        lambda s: s.append_formula([[7], ["reqest"]]),
        lambda s: s.solve(["reqest"]),
        lambda s: s.id("reqest"),
        lambda s: s.level(Variable("reqest")),
        lambda s: s.solve() and s.get_strategy()({"reqest": True}),
        lambda s: s.solve() and quabs.check(s.get_formula(), s.get_certificate(), ["reqest"]),
    ],
)
def test_an_undeclared_name_is_an_error_that_suggests_the_nearest(solver, use):
    with pytest.raises(quabs.Error, match="'reqest' is not declared; is 'request' meant"):
        use(solver)
    assert solver.get_formula().names == ["request", "grant"]


def test_a_refused_declaration_declares_nothing(solver):
    with pytest.raises(quabs.Error, match="existential levels"):
        solver.exists("late", 1)
    with pytest.raises(quabs.Error, match="not declared"):
        solver.add_clause(["late"])


def test_an_undeclared_number_is_outermost_and_warns_once(solver):
    with pytest.warns(quabs.FormulaWarning, match="outermost existential: `7`$") as caught:
        solver.add(X == Variable(7))
    assert caught[0].filename == __file__
    solver.append_formula([[number] for number in range(10, 17)])
    with pytest.warns(quabs.FormulaWarning, match="`10`, `11`, `12`, `13`, `14` and 2 more"):
        assert not solver.solve()
    assert not solver.solve()
    with pytest.warns(quabs.FormulaWarning, match="`20`"):
        solver.solve([20])


def test_without_a_prefix_nothing_warns_until_there_is_one():
    solver = quabs.Solver([[1, 2]])
    assert solver.solve([3])
    with pytest.warns(quabs.FormulaWarning, match="`1`, `2`, `3`$"):
        solver.forall(4)
    with pytest.raises(quabs.Error, match="further out"):
        solver.exists(1)


def test_a_known_variable_is_not_silently_left_further_out():
    solver = quabs.Solver()
    for _ in range(2):
        solver.push()
        solver.add(solver.exists("y") == solver.forall("x"))
        assert not solver.solve()
        solver.pop()
    solver.forall("x")
    with pytest.raises(quabs.Error, match="`y` is already in a block further out"):
        solver.exists("y")


def test_reading_passes_on_warnings_and_may_be_lenient(tmp_path):
    (tmp_path / "f.qdimacs").write_bytes(b"p cnf 2 1\na 1 0\n1 2 0\n")
    with pytest.warns(quabs.FormulaWarning, match="f.qdimacs: not declared.*`2`"):
        formula = quabs.read(tmp_path / "f.qdimacs")
    assert quabs.solve(formula) == True and quabs.solve(quabs.parse(b"p cnf 1 1\n1 0\n"))
    (tmp_path / "f.qcir").write_bytes(text := b"forall(coin)\noutput(g)\ng = or(coin, cion)\n")
    for read, source in (quabs.read, tmp_path / "f.qcir"), (quabs.parse, text):
        with pytest.raises(quabs.ReadError, match="`lenient=True`"):
            read(source)
        with pytest.warns(quabs.FormulaWarning, match="`cion`"):
            assert quabs.solve(read(source, lenient=True))


def test_numpy_integers_are_literals_and_its_truth_values_are_not():
    numpy = pytest.importorskip("numpy")
    formula = SimpleNamespace(prefix=numpy.array([-1, 2]), clauses=numpy.array([[1, 2], [-1, -2]]))
    assert quabs.solve(formula).strategy({numpy.int32(1): numpy.True_}) == {"2": False}
    for clauses in numpy.array([[True]]), numpy.array([[1.0]]), numpy.array([1]):
        with pytest.raises(TypeError):
            quabs.solve(clauses)


class Lazy:
    """Its clauses come only from iterating it."""

    clauses = ()

    def __iter__(self):
        return iter([[1], [-1]])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (SimpleNamespace(clauses=[[1], [2]], atmosts=[[[1, 2], 1]]), "at-most constraints"),
        (SimpleNamespace(hard=[[1], [2]], soft=[], atms=[[[1, 2], 1]]), "at-most constraints"),
        (SimpleNamespace(hard=[[1]], soft=[[-1]]), "soft clauses"),
        (SimpleNamespace(prefx=[-1], clauses=[[1]]), "`prefx`, and no `prefix`"),
        (Lazy(), "other constraints"),
    ],
)
def test_an_object_that_says_more_than_clauses_is_refused(source, message):
    with pytest.raises(quabs.Error, match=message):
        quabs.solve(source)


def test_an_object_that_says_no_more_is_read():
    assert not quabs.solve(namedtuple("Formula", "prefix clauses")([-1], [[1]]))
    assert not quabs.solve(SimpleNamespace(clauses=[[1], [-1]], atmosts=[], name="both"))


def test_the_objects_of_pysat():
    formula, card = pytest.importorskip("pysat.formula"), pytest.importorskip("pysat.card")
    cnf = formula.CNF(from_string="c both\np cnf 2 2\n1 0\n2 0\n")
    assert quabs.solve(cnf).model == [1, 2] and quabs.solve(cnf.negate())
    solver = quabs.Solver(cnf)
    solver.append_formula(card.CardEnc.atmost([1, 2, 3], 1, top_id=3))
    assert not solver.solve()
    weighted = formula.WCNF()
    weighted.extend([[1], [-1]])
    assert not quabs.solve(weighted)
    weighted.append([2], weight=3)
    native, z = card.CardEnc.atmost([1, 2], 1, encoding=card.EncType.native), formula.Atom("z")
    for source in weighted, native, z & ~z, z, formula.PYSAT_FALSE, cnf & z:
        with pytest.raises(quabs.Error, match="cannot read all"):
            quabs.solve(source)


def test_the_objects_of_pyqbf():
    formula = pytest.importorskip("pyqbf.formula")
    pcnf = formula.PCNF(from_clauses=[[1, 2], [-1, -2]])
    assert quabs.solve(pcnf) and not quabs.solve(pcnf.exists(2).forall(1))
    with pytest.raises(TypeError, match="quabs.parse"):
        quabs.solve(formula.QCIR(from_string="forall(x)\noutput(g)\ng = and(x)\n"))


def some(name, value):
    """A true formula: the variable, which a gate binds, can have this value."""
    sign = "" if value else "-"
    return quabs.parse(f"output(9)\n8 = and({sign}{name})\n9 = exists({name}; 8)\n".encode())


@pytest.mark.parametrize("name", ["x", "1"])
def test_a_bound_variable_is_captured_by_nothing(name):
    def declare(solver):
        solver.add(~solver.exists(name))

    steps = [
        declare,
        lambda solver: solver.append_formula(some(name, True)),
        lambda solver: solver.append_formula(some(name, False)),
        lambda solver: solver.append_formula(quabs.Solver(some(name, True)).get_formula()),
    ]
    for order in itertools.permutations(steps):
        solver = quabs.Solver()
        for step in order:
            step(solver)
            assert solver.solve() and quabs.check(solver.get_formula(), solver.get_certificate())
        assert solver.get_assignment() == {name: False}
        assert len(set(solver.get_formula().names)) == 4


def test_a_bound_variable_cannot_be_named_and_is_in_no_model():
    formula = quabs.parse(b"exists(a)\noutput(q)\ng = or(a, -a, x)\nq = exists(x; g)\n")
    assert quabs.check(formula, quabs.solve(formula).certificate).truth is True
    solver = quabs.Solver(formula)
    with pytest.raises(quabs.Error, match="not declared"):
        solver.add_clause(["x"])
    assert sorted(solver.enum_models()) == [[-1], [1]]
    solver = quabs.Solver(some(1, True))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solver.add_clause([-1])
    assert solver.solve() and len(caught) == 1


def test_a_win_under_assumptions_says_nothing_of_the_formula():
    solver = quabs.Solver()
    solver.add(solver.exists("a") | solver.forall("b"))
    assert not solver.solve([-1])
    formula, certificate = solver.get_formula(), solver.get_certificate()
    verdict = quabs.check(formula, certificate, [~Variable("a")])
    assert (verdict.valid, verdict.winner, verdict.truth) == (True, "forall", None)
    assert "false" not in str(verdict)
    for assumptions in [], ["a", ~Variable("a")]:
        verdict = quabs.check(formula, certificate, assumptions)
        assert (verdict.valid, verdict.winner, verdict.truth) == (False, None, None)
        assert verdict == False

    strategy = solver.get_strategy()
    assert strategy({"a": False}) == {"b": False}
    with pytest.raises(quabs.Error, match="only if 'a' is False"):
        strategy({"a": True})
    with pytest.raises(quabs.Error, match="no winning strategy"):
        quabs.Strategy(formula, certificate)


def test_a_strategy_that_reads_a_later_move_is_not_played():
    formula = quabs.parse(b"exists(y)\nforall(x)\noutput(g)\ng = xor(x, y)\n")
    with pytest.raises(quabs.Error, match="depends on the later variable `x`"):
        quabs.Strategy(formula, b"aag 1 1 0 2 0\n2\n3\n1\ni0 x\no0 y\no1 result\n")


def test_a_strategy_takes_only_values_that_mean_one_thing(solver):
    solver.add(X == Y)
    solver.solve()
    strategy = solver.get_strategy()
    assert strategy({X: 0})[Y] is False and strategy({~X: False, Y: True})[Y] is True
    for value in "0", "False", None, -1, 2, 0.0, [False], Y:
        with pytest.raises(TypeError):
            strategy({X: value})
    for opponent in {True: True}, [X]:
        with pytest.raises(TypeError):
            strategy(opponent)
    for opponent in {X: True, ~X: True}, {X: True, Y: False}, {Y: True}:
        with pytest.raises(quabs.Error):
            strategy(opponent)
