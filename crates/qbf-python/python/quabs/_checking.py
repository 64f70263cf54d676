"""Checking a certificate."""

from collections.abc import Iterable
from dataclasses import dataclass

from . import _native
from ._clauses import Source
from ._literals import Literal, Positions, as_assumptions


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of a check. It is true if the certificate is valid."""

    _text: str
    #: False if the time ran out.
    decided: bool
    #: "exists" or "forall", if that player wins every play that agrees with the assumptions.
    winner: str | None
    #: The truth of the formula, if the certificate proves it. One that needs assumptions does not.
    truth: bool | None
    #: "proof" if a valid certificate's proof was followed, and "search" if the checker searched.
    method: str | None

    @property
    def valid(self) -> bool:
        """Whether the certificate is a winning strategy."""
        return self.winner is not None

    def __bool__(self) -> bool:
        return self.valid

    def __eq__(self, other: object) -> bool:
        # Otherwise `verdict == False` would let an invalid certificate pass.
        return self._text == other._text if isinstance(other, Verdict) else self.valid == other

    def __hash__(self) -> int:
        return hash(self.valid)

    def __repr__(self) -> str:
        return self._text


def as_formula(source: Source) -> _native.Formula:
    # The solver's strategies are checked here, so its module imports this one.
    from ._solver import Solver

    if isinstance(source, _native.Formula):
        return source
    solver = Solver()
    solver.append_formula(source)
    return solver.get_formula()


def as_certificate(source: _native.Certificate | bytes) -> _native.Certificate:
    return source if isinstance(source, _native.Certificate) else _native.Certificate(source)


def check(
    formula: Source,
    certificate: _native.Certificate | bytes,
    assumptions: Iterable[Literal] = (),
    *,
    timeout: float | None = None,
    threads: int = 1,
    require_proof: bool = False,
) -> Verdict:
    """Checks a certificate as `qbf-check` does, for the plays that agree with the assumptions.

    With `require_proof` it never searches, so a certificate whose proof fails is invalid.
    """
    formula, literals = as_formula(formula), list(as_assumptions(assumptions))
    values = list(map(Positions(formula).of, literals)) if literals else []
    circuit = as_certificate(certificate)
    return Verdict(*_native.check(formula, circuit, values, timeout, threads, require_proof))
