"""Circuits over named variables, built with Python's operators."""

from __future__ import annotations

from collections.abc import Iterable


class Expression:
    """A circuit. Combine circuits with `&`, `|`, `^` and `~`. One that is used twice is shared."""

    __slots__ = ("kind", "operands")

    def __init__(self, kind: str, operands: Iterable[Expression | bool]) -> None:
        self.kind = kind
        self.operands = tuple(map(as_expression, operands))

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

    def __bool__(self) -> bool:
        # Python's `and`, `or` and `not` would otherwise drop an operand without a word.
        raise TypeError("a circuit has no truth value; use &, | and ~ in place of and, or and not")


class Variable(Expression):
    """A variable. Those with the same name are the same to a solver, and so are 7 and "7"."""

    __slots__ = ("name",)

    def __init__(self, name: str | int) -> None:
        super().__init__("variable", ())
        self.name = str(name)
        if not self.name or not self.name.isprintable() or self.name != self.name.strip():
            raise ValueError(f"{self.name!r} cannot be the name of a variable in a certificate")

    def __repr__(self) -> str:
        return f"Variable({self.name!r})"


def as_expression(value: Expression | bool) -> Expression:
    """Takes `True` and `False` for constants, and refuses anything else that is no circuit."""
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if not isinstance(value, Expression):
        raise TypeError(f"expected a circuit, found {type(value).__name__}")
    return value


def all_of(operands: Iterable[Expression | bool]) -> Expression:
    """The conjunction; true if there are no operands."""
    return Expression("and", operands)


def any_of(operands: Iterable[Expression | bool]) -> Expression:
    """The disjunction; false if there are no operands."""
    return Expression("or", operands)


def ite(
    condition: Expression | bool, then: Expression | bool, otherwise: Expression | bool
) -> Expression:
    """`then` where the condition holds, and `otherwise` elsewhere."""
    return Expression("ite", (condition, then, otherwise))


def name_and_value(literal: int | str | Expression) -> tuple[str, bool]:
    """Reads a DIMACS literal, a name, a variable or a negated variable."""
    if isinstance(literal, str):
        return literal, True
    if not isinstance(literal, Expression):
        return str(abs(literal)), literal > 0
    variable = literal.operands[0] if literal.kind == "not" else literal
    if not isinstance(variable, Variable):
        raise TypeError("expected a variable or its negation, found a larger circuit")
    return variable.name, variable is literal


TRUE = all_of(())
FALSE = any_of(())
