"""What circuits and words come to under values for their variables."""

import re
from collections.abc import Iterable, Mapping

from . import _native
from ._circuit import Expression, Variable
from ._walk import operands_first

_BIT = re.compile(r"(.+)\[(0|[1-9][0-9]{0,6})\]")


def number(bits: Iterable[Expression], assignment: Mapping[str, bool]) -> int:
    """The unsigned value of the bits, the least significant first."""
    whole = Expression("and", bits)
    values: dict[int, bool] = {}
    for part in operands_first(whole, lambda _: False):
        operands = [values[id(operand)] for operand in part.operands]
        if isinstance(part, Variable):
            if part.name not in assignment:
                raise _native.Error(
                    f"{part.name!r} is not in the outermost block, so it has no value"
                )
            value = assignment[part.name]
        elif part.kind in ("and", "or"):
            value = (all if part.kind == "and" else any)(operands)
        elif part.kind == "ite":
            value = operands[1 if operands[0] else 2]
        else:
            value = operands[0] != (True if part.kind == "not" else operands[1])
        values[id(part)] = value
    return int("".join("01"[values[id(bit)]] for bit in reversed(whole.operands)), 2)


def word_and_position(name: str) -> tuple[str, int]:
    """A variable that is not named like a bit is a word by itself."""
    match = _BIT.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, 0)


def as_words(assignment: Mapping[str, bool]) -> dict[str, int]:
    """The same values, with the bits `NAME[0]`, `NAME[1]` and so on as one unsigned number."""
    words: dict[str, int] = {}
    for name, value in assignment.items():
        word, position = word_and_position(name)
        words[word] = words.get(word, 0) | value << position
    return words
