"""The ways to write a literal: a DIMACS integer, a name, a variable or a negated variable."""

from collections.abc import Iterable

from . import _native
from ._arguments import as_integer, as_items, as_name, refusal, unknown_name
from ._circuit import Expression, Variable

Literal = int | str | Expression


def as_number(literal: object) -> int:
    if (number := as_integer(literal, "a literal")) == 0:
        raise _native.Error("0 is not a literal: variables count from 1, and no 0 ends a clause")
    return number


def as_assumptions(literals: Iterable[Literal]) -> Iterable[Literal]:
    return as_items(literals, "a list of literals as assumptions")


def name_and_value(literal: Literal) -> tuple[str, bool]:
    if isinstance(literal, str):
        return str(literal), True
    if not isinstance(literal, Expression):
        number = as_number(literal)
        return as_name(abs(number)), number > 0
    variable = literal.operands[0] if literal.kind == "not" else literal
    if not isinstance(variable, Variable):
        raise refusal("a variable or its negation", literal, "`Solver.add` takes other circuits")
    return variable.name, variable is literal


class Positions:
    """Finds the variables of a formula."""

    def __init__(self, formula: _native.Formula) -> None:
        self.by_name = {name: position for position, name in enumerate(formula.names)}

    def of(self, literal: Literal) -> tuple[int, bool]:
        """The position of the literal's variable, and the value that makes the literal true."""
        name, value = name_and_value(literal)
        if name not in self.by_name:
            raise unknown_name(name, list(self.by_name))
        return self.by_name[name], value
