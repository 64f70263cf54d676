"""Solving and checking a formula in one call."""

from collections.abc import Iterable
from dataclasses import dataclass

from . import _native
from ._circuit import Expression, name_and_value
from ._solver import Clauses, Solver
from ._strategy import Strategy


@dataclass(frozen=True)
class Solution:
    """An answer. It is true or false as the formula is, and builds the rest when asked."""

    is_true: bool
    #: A literal for each variable of the outermost block, if its player won.
    model: list[int] | None
    _solver: Solver

    def __bool__(self) -> bool:
        return self.is_true

    @property
    def certificate(self) -> _native.Certificate:
        """The winner's strategy with its proof."""
        return self._solver.get_certificate()

    @property
    def strategy(self) -> Strategy:
        """The winner's strategy as a function."""
        return self._solver.get_strategy()


def solve(
    formula: _native.Formula | Clauses,
    *,
    timeout: float | None = None,
    threads: int = 1,
    seed: int = 0,
) -> Solution:
    """Decides one of our formulas, or any object with `clauses` and `prefix`."""
    solver = Solver(bootstrap_with=formula, threads=threads, seed=seed)
    return Solution(solver.solve(timeout=timeout), solver.get_model(), solver)


def check(
    formula: _native.Formula | Clauses,
    certificate: _native.Certificate | bytes,
    assumptions: Iterable[int | str | Expression] = (),
    *,
    timeout: float | None = None,
    threads: int = 1,
) -> _native.Verdict:
    """Checks a certificate as `qbf-check` does, for the plays that agree with the assumptions."""
    if not isinstance(formula, _native.Formula):
        formula = Solver(bootstrap_with=formula).get_formula()
    if not isinstance(certificate, _native.Certificate):
        certificate = _native.Certificate(certificate)
    named = [name_and_value(literal) for literal in assumptions]
    positions = {name: at for at, name in enumerate(formula.names)} if named else {}
    for name, _ in named:
        if name not in positions:
            raise _native.Error(f"{name!r} is no variable of the formula")
    values = [(positions[name], value) for name, value in named]
    return _native.check(formula, certificate, values, timeout, threads)
