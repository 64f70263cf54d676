"""Solving a formula in one call."""

import reprlib
from collections.abc import Callable
from functools import cached_property

from . import _native
from ._clauses import Source
from ._progress import Progress
from ._solver import Solver
from ._strategy import Strategy
from ._values import as_words


class Solution:
    """An answer. It is true or false as the formula is, and builds the rest when asked."""

    # An earlier release's pickle has no such field.
    words: dict[str, int] | None = None

    def __init__(self, is_true: bool, solver: Solver) -> None:
        self.is_true = is_true
        #: A literal for each variable of the outermost block, if its player won.
        self.model = solver.get_model()
        #: The same by name, with the bits `NAME[0]`, `NAME[1]` and so on as one number.
        self.words = None if (move := solver.get_assignment()) is None else as_words(move)
        self._solver = solver

    def __bool__(self) -> bool:
        return self.is_true

    def __eq__(self, other: object) -> bool:
        # `Solver.solve` returns a plain truth value, so callers compare this one with those too.
        if isinstance(other, Solution):
            return (self.is_true, self.model) == (other.is_true, other.model)
        return self.is_true == other

    def __hash__(self) -> int:
        return hash(self.is_true)

    def __repr__(self) -> str:
        return f"Solution(is_true={self.is_true}, model={reprlib.repr(self.model)})"

    def __getstate__(self) -> dict[str, object]:
        # A search cannot be pickled, so all that would be asked of it later is built now.
        fields = ("is_true", "model", "words", "formula", "certificate")
        return {field: getattr(self, field) for field in fields}

    @cached_property
    def formula(self) -> _native.Formula:
        """The formula that was solved."""
        return self._solver.get_formula()

    @cached_property
    def certificate(self) -> _native.Certificate:
        """The winner's strategy with its proof."""
        return self._solver.get_certificate()

    @cached_property
    def strategy(self) -> Strategy:
        """The winner's strategy as a function."""
        return Strategy(self.formula, self.certificate)


def solve(
    formula: Source,
    *,
    timeout: float | None = None,
    threads: int = 1,
    seed: int = 0,
    memory: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Solution:
    """Decides one of our formulas, any object with `clauses` and `prefix`, or a list of clauses."""
    solver = Solver(threads=threads, seed=seed, memory=memory, on_progress=on_progress)
    solver.append_formula(formula)
    return Solution(solver.solve(timeout=timeout), solver)
