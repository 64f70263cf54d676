"""The order in which to visit a circuit, which can be far deeper than Python's stack."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._circuit import Expression


def operands_first(root: Expression, is_done: Callable[[Expression], bool]) -> list[Expression]:
    """The parts of a circuit, each once and after its operands, without those that are done."""
    order: list[Expression] = []
    seen = {id(root)}
    path = [] if is_done(root) else [(root, iter(root.operands))]
    while path:
        for operand in path[-1][1]:
            if id(operand) not in seen and not is_done(operand):
                seen.add(id(operand))
                path.append((operand, iter(operand.operands)))
                break
        else:
            order.append(path.pop()[0])
    return order
