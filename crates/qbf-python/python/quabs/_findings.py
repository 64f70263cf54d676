"""What `Solver.minimize`, `Solver.maximize` and `Solver.explain` return."""

from dataclasses import dataclass
from functools import cached_property

from . import _native
from ._values import as_words

#: A formula, and the certificate of its verdict.
Claim = tuple[_native.Formula, _native.Certificate]


class Optimum:
    """The best value that was found, which `int()` gives. It is true if there is one."""

    def __init__(self, found: _native.Optimum, sign: int, assignment: dict[str, bool]) -> None:
        #: None if the formula is false, or if the search was stopped before its first move.
        self.value = None if found.value is None else sign * found.value
        #: The outermost move that guarantees the value.
        self.assignment = None if found.value is None else assignment
        #: No move guarantees a better value than this.
        self.bound = sign * found.bound
        #: Whether a timeout or an interrupt has ended the search.
        self.is_stopped = found.is_stopped
        self.is_optimal = self.value == self.bound
        self._found = found

    def __bool__(self) -> bool:
        return self.value is not None

    def __int__(self) -> int:
        if self.value is None:
            raise _native.Error(
                "no move was found in time" if self.is_stopped else "the formula is false"
            )
        return self.value

    def __eq__(self, other: object) -> bool:
        return self.value == (other.value if isinstance(other, Optimum) else other)

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return f"Optimum(value={self.value}, bound={self.bound}, is_optimal={self.is_optimal})"

    def __getstate__(self) -> dict[str, object]:
        # A search cannot be pickled, so its certificates are built now.
        fields = ("value", "assignment", "bound", "is_stopped", "is_optimal", "reached", "unbeaten")
        return {field: getattr(self, field) for field in fields}

    @cached_property
    def reached(self) -> Claim | None:
        """A true formula: the solver's, with the move, and with the value as a bound on the cost."""
        return self._found.claim(False)

    @cached_property
    def unbeaten(self) -> Claim | None:
        """A false formula: the solver's, with a condition that any better value meets."""
        return self._found.claim(True)


@dataclass(frozen=True)
class Explanation:
    """Why a formula is false."""

    #: The names under which `exists` loses, given the constraints without one. Each is needed.
    constraints: list[str]
    #: A play of the winning strategy of `forall`, in which `exists` does its best.
    play: dict[str, bool]
    #: The constraints that are false in it. One without a name is given by its position.
    broken: list[str]

    @property
    def words(self) -> dict[str, int]:
        """The play, with the bits of each word as one number."""
        return as_words(self.play)
