"""The incremental solver, with the habits of PySAT and pyqbf."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import overload

from . import _native
from ._arguments import as_integer, as_items, as_name, refusal, unknown_name
from ._circuit import Expression, Variable, as_expression
from ._clauses import Source, prefix_and_clauses
from ._findings import Explanation, Optimum
from ._literals import Literal, as_assumptions, as_number, name_and_value
from ._progress import Progress, relay
from ._strategy import Strategy
from ._values import number
from ._walk import operands_first
from ._warnings import warn
from ._words import Word, as_width

#: What a variable may read.
Inputs = Iterable[Literal | Word]
#: A word, or pairs of a weight and the circuit for which it counts.
Cost = Word | Iterable[tuple[int, Expression | bool]]


class Solver:
    """A prefix and a stack of constraints. What a call has learnt serves later calls.

    Each variable has a number, a name and a level. Even levels are existential, and 0 is
    outermost. A name must be declared before it is used. A number that is not is on level 0, as in
    QDIMACS. A literal is a DIMACS integer, a name, a `Variable` or its negation.

    `proofs=False` saves memory, but certificates are then larger and slow to check. `memory` is
    the most MiB that the process may use while solving, by default all that it can get.
    `on_progress` is called every few seconds of a call. If it raises, the call ends with that.
    """

    def __init__(
        self,
        bootstrap_with: Source | None = None,
        *,
        seed: int = 0,
        threads: int = 1,
        proofs: bool = True,
        memory: int | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self._state: _native.Solver | None = _native.Solver(seed, threads, proofs, memory)
        self._relay = None if on_progress is None else relay(on_progress)
        self._handles: dict[Expression, int] = {}
        self._status: bool | None = None
        #: The assumptions of the latest answer.
        self._assumed: list[int] = []
        #: The best move of an optimisation, if that was the latest call.
        self._best: list[int] | None = None
        #: The named constraints, each with its position on the stack.
        self._names: list[tuple[int, str]] = []
        self._has_warned = False
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> Solver:  # noqa: PYI034
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Frees the solver's memory. It cannot be used afterwards."""
        self._state = None
        self._handles.clear()

    @property
    def _solver(self) -> _native.Solver:
        if self._state is None:
            raise _native.Error("the solver has been deleted")
        return self._state

    def exists(
        self, name: str | int, level: int | None = None, *, depends_on: Inputs | None = None
    ) -> Variable:
        """Declares an existential variable, on an even level or else inside all others.

        With `depends_on` it may read only those universal variables and words.
        """
        reads = self._universals(depends_on, level)
        variable = self._declare(name, level, universal=False)
        if reads is not None:
            self._solver.restrict(self.id(variable), reads)
        return variable

    def _universals(self, inputs: Inputs | None, level: int | None) -> list[int] | None:
        if inputs is None:
            return None
        items = as_items(inputs, "a list of universal variables")
        numbers = [
            self.id(bit) for item in items for bit in (item if isinstance(item, Word) else [item])
        ]
        for each in numbers:
            own = self._solver.level(each) or 0
            if each < 0 or own % 2 == 0 or (level is not None and own > level):
                name = self._solver.names([abs(each)])[0]
                raise _native.Error(f"the dependency {name!r} is not an earlier universal variable")
        return numbers

    def forall(self, name: str | int, level: int | None = None) -> Variable:
        """Declares a universal variable, on an odd level or else inside all others."""
        return self._declare(name, level, universal=True)

    def exists_word(
        self, name: str, width: int, level: int | None = None, *, depends_on: Inputs | None = None
    ) -> Word:
        """Declares the existential bits `NAME[0]`, `NAME[1]` and so on."""
        reads = self._universals(depends_on, level)
        word = self._declare_word(as_name(name), as_width(width), level, universal=False)
        for bit in word if reads is not None else ():
            self._solver.restrict(self.id(bit), reads or [])
        return word

    def forall_word(self, name: str, width: int, level: int | None = None) -> Word:
        """Declares the universal bits `NAME[0]`, `NAME[1]` and so on."""
        return self._declare_word(as_name(name), as_width(width), level, universal=True)

    def _declare_word(self, name: str, width: int, level: int | None, universal: bool) -> Word:
        known = [self._solver.number(f"{name}[{at}]") is not None for at in (0, width - 1, width)]
        if known not in ([False, False, False], [True, True, False]):
            raise _native.Error(f"{name!r} is declared with another width")
        return Word((self._declare(f"{name}[{at}]", level, universal) for at in range(width)), name)

    def _declare(self, name: str | int, level: int | None, universal: bool) -> Variable:
        variable = Variable(name)
        if level is None:
            self._solver.declare_inside(variable.name, universal)
        elif (level := as_integer(level, "a level")) < 0 or level % 2 != universal:
            raise _native.Error("existential levels are 0, 2, 4, ... and universal ones 1, 3, ...")
        else:
            self._solver.declare(variable.name, level)
        self._warn_of_undeclared()
        return variable

    def _warn_of_undeclared(self, is_solving: bool = False) -> None:
        """The first warning points at its cause. Later ones wait for `solve`, to be few."""
        if (is_solving or not self._has_warned) and (warning := self._solver.take_warning()):
            self._has_warned = True
            warn(warning)

    def insert_levels(self, level: int) -> None:
        """Makes room for two new blocks, by moving the variables from this level on two in."""
        self._solver.insert_levels(as_integer(level, "a level"))

    def level(self, variable: Literal) -> int | None:
        """The level of a variable. None for a number that is neither declared nor used."""
        return self._solver.level(self.id(variable))

    def id(self, literal: Literal) -> int:
        """The DIMACS integer for a literal."""
        if not isinstance(literal, str | Expression):
            return as_number(literal)
        name, value = name_and_value(literal)
        if (found := self._solver.number(name)) is None:
            raise unknown_name(name, self._solver.all_names())
        return found if value else -found

    def nof_vars(self) -> int:
        """The largest number of a variable."""
        return self._solver.largest()

    def add_clause(self, literals: Iterable[Literal], *, name: str | None = None) -> None:
        """Adds the constraint that one of the literals holds. The name is for `explain`."""
        self._solver.add_clauses([], [self._clause(literals)])
        self._name_latest(name)

    def _name_latest(self, name: str | None) -> None:
        if name is not None:
            self._names.append((self._solver.constraint_count() - 1, str(name)))
        self._warn_of_undeclared()

    def _clause(self, literals: Iterable[Literal]) -> list[int]:
        items = as_items(literals, "a list of literals as clause")
        # Most literals are plain numbers, and this loop is most of the time of adding them.
        return [each if type(each) is int and each else self.id(each) for each in items]

    def add(self, circuit: Expression, *, name: str | None = None) -> None:
        """Adds the constraint that the circuit is true. The name is for `explain`."""
        if not isinstance(circuit, Expression):
            # A bare truth value comes from a comparison that Python has made by itself.
            advice = "`add_clause` takes literals, and the constants are `TRUE` and `FALSE`"
            raise refusal("a circuit", circuit, advice)
        self._solver.add(self._handle(circuit))
        self._name_latest(name)

    def _handle(self, circuit: Expression) -> int:
        solver, handles = self._solver, self._handles
        parts = operands_first(circuit, handles.__contains__)
        # All names are looked up first, so that a wrong one changes nothing.
        numbers = {part: self.id(part) for part in parts if isinstance(part, Variable)}
        for part in parts:
            if isinstance(part, Variable):
                handles[part] = solver.leaf(numbers[part])
            else:
                handles[part] = solver.gate(part.kind, [handles[each] for each in part.operands])
        return handles[circuit]

    def append_formula(self, formula: Source) -> None:
        """Adds the constraints of a formula, or a list of clauses.

        Known variables keep their levels. If the prefix has none, it goes inside the present one.
        Otherwise its new variables go as far out as its order allows. Variables that quantifier
        gates bind are the formula's own, whatever their names.
        """
        if isinstance(formula, _native.Formula):
            self._solver.append(formula)
        else:
            prefix, clauses = prefix_and_clauses(formula)
            self._solver.add_clauses(prefix, [self._clause(clause) for clause in clauses])
        self._warn_of_undeclared()

    def push(self) -> None:
        """Opens a frame."""
        self._solver.push()

    def pop(self) -> None:
        """Removes the constraints of the latest frame. Variables stay."""
        self._solver.pop()
        while self._names and self._names[-1][0] >= self._solver.constraint_count():
            self._names.pop()

    def solve(self, assumptions: Iterable[Literal] = (), *, timeout: float | None = None) -> bool:
        """Whether the formula is true, with these literals of the outermost block assumed.

        Raises `Timeout`, `Interrupted` or `KeyboardInterrupt` if it is stopped, and `MemoryError`.
        The solver can be used again after each.
        """
        self._status = self._best = None
        assumed = [self.id(literal) for literal in as_assumptions(assumptions)]
        self._warn_of_undeclared(is_solving=True)
        is_true = self._solver.solve(assumed, timeout, self._relay)
        self._status, self._assumed = is_true, assumed
        # An assumption may have been the first use of a number.
        self._warn_of_undeclared(is_solving=True)
        return is_true

    def solve_limited(
        self,
        assumptions: Iterable[Literal] = (),
        expect_interrupt: bool = False,
        *,
        timeout: float | None = None,
    ) -> bool | None:
        """As `solve`, but None after a timeout or an interrupt, which it always expects."""
        try:
            return self.solve(assumptions, timeout=timeout)
        except (_native.Timeout, _native.Interrupted):
            return None

    def minimize(self, cost: Cost, *, timeout: float | None = None) -> Optimum:
        """The least cost that `exists` can guarantee by its outermost move, while it wins.

        A word counts without a sign. The cost may read inner blocks, and then its worst case counts.
        After a timeout or an interrupt, the result has the best move so far and the bound proved.
        """
        return self._optimize(cost, 1, timeout)

    def maximize(self, gain: Cost, *, timeout: float | None = None) -> Optimum:
        """As `minimize`, for the greatest value."""
        return self._optimize(gain, -1, timeout)

    def _optimize(self, cost: Cost, sign: int, timeout: float | None) -> Optimum:
        self._status = self._best = None
        if isinstance(cost, Word):
            cost = [(1 << position, bit) for position, bit in enumerate(cost)]
        items = [
            (sign * as_integer(weight, "a weight"), self._handle(as_expression(circuit)))
            for weight, circuit in as_items(cost, "a word, or pairs of a weight and a circuit")
        ]
        self._warn_of_undeclared(is_solving=True)
        found = self._solver.minimize(items, timeout, self._relay)
        self._best = None if found.value is None else found.model
        return Optimum(found, sign, self.get_assignment() or {})

    def explain(self, *, timeout: float | None = None) -> Explanation | None:
        """A minimal set of named constraints under which `exists` loses, and a play. None if it wins.

        Constraints with one name count as one, and those without a name are always kept.
        """
        names = dict(self._names)
        groups: dict[str | int, list[int]] = {}
        for position in range(self._solver.constraint_count()):
            groups.setdefault(names.get(position, position), []).append(position)
        candidates = [(group, isinstance(key, str)) for key, group in groups.items()]
        if (found := self._solver.explain(candidates, timeout, self._relay)) is None:
            return None
        keys = [key if isinstance(key, str) else f"constraint {key + 1}" for key in groups]
        needed, play, broken = found
        return Explanation([keys[at] for at in needed], dict(play), [keys[at] for at in broken])

    def interrupt(self) -> None:
        """Stops the running call and all later ones, until `clear_interrupt`. For any thread."""
        if (state := self._state) is not None:
            state.interrupt()

    def clear_interrupt(self) -> None:
        """Lets calls run again."""
        self._solver.clear_interrupt()

    def get_status(self) -> bool | None:
        """The verdict of the latest call, if it gave one."""
        return self._status

    def get_model(self) -> list[int] | None:
        """A literal for each variable of the outermost block, by number, if its player won."""
        return self._best if self._status is None else self._solver.model()

    def get_assignment(self) -> dict[str, bool] | None:
        """The same move, by name."""
        if (model := self.get_model()) is None:
            return None
        names = self._solver.names([abs(literal) for literal in model])
        return {name: literal > 0 for name, literal in zip(names, model, strict=True)}

    @overload
    def value(self, term: Word) -> int: ...
    @overload
    def value(self, term: Expression) -> bool: ...
    def value(self, term: Word | Expression) -> int:
        """What a circuit or a word comes to under that move. A word's value has no sign."""
        if (assignment := self.get_assignment()) is None:
            raise _native.Error("there is no value: the outermost block has not won")
        return (
            number(term, assignment) if isinstance(term, Word) else bool(number([term], assignment))
        )

    def get_core(self) -> list[int] | None:
        """Assumptions that suffice for the loss of the outermost block's player, if it lost."""
        return None if self._status is None else self._solver.core()

    def enum_models(self, assumptions: Iterable[Literal] = ()) -> Iterator[list[int]]:
        """Yields each winning move of the outermost block once.

        As in PySAT, a clause that excludes the move is added each time, so open a frame to get
        the formula back. No clause can exclude a move of `forall`, and then none is added.
        """
        open_cubes = [[self.id(literal) for literal in as_assumptions(assumptions)]]
        while open_cubes:
            cube = open_cubes.pop()
            self.solve(cube)
            if self._status is False and self.get_core() is None and self.get_model() is None:
                raise _native.Error("a false formula with dependencies has no moves to list")
            if (model := self.get_model()) is None:
                continue
            yield list(model)
            if self._solver.is_outer_existential():
                self.add_clause([-literal for literal in model])
                open_cubes.append(cube)
            else:
                free = [literal for literal in model if literal not in cube]
                open_cubes.extend([*cube, *free[:at], -free[at]] for at in range(len(free)))

    def get_formula(self) -> _native.Formula:
        """The formula as it stands."""
        return self._solver.formula()

    def get_certificate(self) -> _native.Certificate:
        """The certificate of the latest answer, while the formula is unchanged.

        After a call with assumptions, it holds for the plays that agree with them.
        """
        return self._solver.certificate()

    def get_strategy(self) -> Strategy:
        """The strategy of that certificate, checked, as a function that keeps to the assumptions."""
        variables = map(Variable, self._solver.names([abs(each) for each in self._assumed]))
        pairs = zip(variables, self._assumed, strict=True)
        assumptions = [variable if sign > 0 else ~variable for variable, sign in pairs]
        return Strategy(self.get_formula(), self.get_certificate(), assumptions)

    def accum_stats(self) -> dict[str, int]:
        """Counters of all calls so far, by name."""
        return dict(self._solver.statistics())
