"""Formulas as PySAT and pyqbf have them. All that such an object says is read, or it is refused."""

from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, Protocol

from . import _native
from ._arguments import as_items, refusal
from ._literals import Literal, as_number


class Clauses(Protocol):
    """A formula as pyqbf has it. In the prefix, a negative number is a universal variable."""

    @property
    def clauses(self) -> Iterable[Iterable[int]]: ...

    @property
    def prefix(self) -> Iterable[int]: ...


#: Whatever can be solved.
Source = _native.Formula | Clauses | Iterable[Iterable[Literal]]

#: The fields that hold constraints other than clauses.
CONSTRAINTS = {
    "atmosts": "at-most constraints",
    "atms": "at-most constraints",
    "soft": "soft clauses",
    "xors": "XOR clauses",
    "xor_clauses": "XOR clauses",
    "gates": "gates",
}
#: The lists that PySAT keeps beside the clauses, and that do not add to their meaning.
REMARKS = {"comments", "auxvars", "enclits", "encoded", "inps", "outs", "wght"}


def prefix_and_clauses(source: Any) -> tuple[list[int], Iterable[Iterable[Literal]]]:
    # A `WCNF` without soft clauses is its hard ones.
    field = next((field for field in ("clauses", "hard") if hasattr(source, field)), None)
    if field is None:
        advice = "`quabs.read` and `quabs.parse` take files and their content"
        return [], as_items(source, "a formula or a list of clauses", advice)
    clauses = list(as_items(getattr(source, field), "a list of clauses"))
    if (rest := _unread(source, field, len(clauses))) is not None:
        raise _native.Error(f"cannot read all of this {type(source).__name__}: it has {rest}")
    prefix = getattr(source, "prefix", ())
    if isinstance(prefix, AbstractSet):
        raise refusal("a prefix in order", prefix)
    return [as_number(entry) for entry in as_items(prefix, "a list of numbers as prefix")], clauses


def _unread(source: Any, field: str, count: int) -> str | None:
    """What the object has beyond its prefix and the `count` clauses in this field."""
    for name, constraints in CONSTRAINTS.items():
        if (held := getattr(source, name, None)) is not None and len(held) > 0:
            return f"{constraints} in `{name}`"
    # The clauses of PySAT's `Atom`, `And` and the like are those of the top gate at most. Its
    # `CNF` has the same base class, and differs by having a count of variables.
    if hasattr(source, "clausify") and not hasattr(source, "nv"):
        return "gates; build the circuit from `Solver.exists` and `Solver.forall`"
    # A named tuple yields its fields. Anything else that can be iterated yields its constraints.
    is_iterable = isinstance(source, Iterable) and not isinstance(source, tuple)
    if is_iterable and sum(1 for _ in source) != count:
        return f"other constraints than those in `{field}`"
    if not hasattr(source, "prefix"):
        # A prefix under another name would be lost, and all its variables be existential.
        for name, value in getattr(source, "__dict__", {}).items():
            is_list = isinstance(value, Sequence | Mapping | AbstractSet)
            is_known = name == field or name in REMARKS or name.startswith("_")
            if is_list and value and not is_known and not isinstance(value, str):
                return f"`{name}`, and no `prefix`"
    return None
