"""Circuits over named variables, built with Python's operators."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from . import _pickling, _printing
from ._arguments import as_items, as_name, refusal


class Expression:
    """A circuit, which never changes. One that is used twice is shared.

    Combine circuits with `&`, `|`, `^`, `~`, `==` and `!=`.
    """

    __slots__ = ("_place", "kind", "operands")

    def __init__(self, kind: str, operands: Iterable[Expression | bool]) -> None:
        self.kind = kind
        self.operands = tuple(map(as_expression, operands))
        self._place: _pickling.Place | None = None

    def __and__(self, other: Expression | bool) -> Expression:
        return Expression("and", (self, other))

    def __or__(self, other: Expression | bool) -> Expression:
        return Expression("or", (self, other))

    def __xor__(self, other: Expression | bool) -> Expression:
        return Expression("xor", (self, other))

    def __invert__(self) -> Expression:
        return self.operands[0] if self.kind == "not" else Expression("not", (self,))

    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__

    def implies(self, other: Expression | bool) -> Expression:
        """The circuit that is false only where this one is true and the other false."""
        return ~self | other

    def iff(self, other: Expression | bool) -> Expression:
        """The circuit that is true where both have the same value."""
        return ~(self ^ other)

    # These raise for what is no circuit. With `NotImplemented`, Python would compare identities
    # and hand the caller a constant.
    def __eq__(self, other: Expression | bool) -> Expression:  # type: ignore[override]
        return self.iff(other)

    def __ne__(self, other: Expression | bool) -> Expression:  # type: ignore[override]
        return self ^ other

    # Sets and dictionaries compare only keys of equal hash, and no two gates have one.
    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        # Python's `and`, `or` and `not` would otherwise drop an operand without a word, and
        # `x in [y]` would be true.
        raise TypeError(
            "a circuit has no truth value; use &, | and ~ in place of and, or and not, put each "
            "== in parentheses, and look for a circuit with `is` or in a set"
        )

    def __repr__(self) -> str:
        return _printing.text(self)

    def __reduce__(self) -> str | tuple[Any, ...]:
        return _pickling.reduce(self)

    def __copy__(self) -> Expression:
        return self

    def __deepcopy__(self, memo: object) -> Expression:
        return self


class Variable(Expression):
    """A variable. Those with the same name are the same, and so are 7 and "7".

    As a key it is interchangeable with its name, so it finds its value in a strategy's reply.
    """

    __slots__ = ("name",)

    def __init__(self, name: str | int) -> None:
        super().__init__("variable", ())
        self.name = as_name(name)

    def __eq__(self, other: Expression | bool) -> Expression:  # type: ignore[override]
        name: object = other.name if isinstance(other, Variable) else other
        return _SAME if isinstance(name, str) and name == self.name else self.iff(other)

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Variable({self.name!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Variable, (self.name,)


class _Constant(Expression):
    """`TRUE` or `FALSE`, which are the same objects again after pickling."""

    __slots__ = ()

    def __reduce__(self) -> str:
        return "TRUE" if self is TRUE else "FALSE"


class _Same(Expression):
    """A variable compared with its namesake, for which sets and dictionaries need a truth value.

    That misleads nobody, since this circuit is true whatever the variable is.
    """

    __slots__ = ()

    def __bool__(self) -> bool:
        return True


def as_expression(value: object) -> Expression:
    """Takes `True` and `False` for constants, and refuses anything else that is no circuit."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, bool):
        return TRUE if value else FALSE
    raise refusal("a circuit", value)


def all_of(operands: Iterable[Expression | bool]) -> Expression:
    """The conjunction; true if there are no operands."""
    return Expression("and", as_items(operands, "a list of circuits"))


def any_of(operands: Iterable[Expression | bool]) -> Expression:
    """The disjunction; false if there are no operands."""
    return Expression("or", as_items(operands, "a list of circuits"))


TRUE: Expression = _Constant("and", ())
FALSE: Expression = _Constant("or", ())
_SAME = _Same("and", ())
