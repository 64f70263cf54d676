"""Bounds on how many circuits hold. They are circuits too, so they work in any block."""

from collections.abc import Iterable

from . import _native
from ._arguments import as_integer, as_items
from ._circuit import Expression, as_expression
from ._netlist import instance

Items = Iterable[Expression | bool]


def _weighted(items: Items, weights: Iterable[int] | None) -> tuple[list[Expression], list[int]]:
    circuits = [as_expression(item) for item in as_items(items, "a list of circuits")]
    if weights is None:
        return circuits, [1] * len(circuits)
    numbers = [as_integer(each, "a weight") for each in as_items(weights, "a list of weights")]
    if len(numbers) != len(circuits):
        raise ValueError(f"there are {len(numbers)} weights for {len(circuits)} circuits")
    return circuits, numbers


def at_least(items: Items, k: int, weights: Iterable[int] | None = None) -> Expression:
    """Whether `k` or more of the circuits hold, each counted with its weight."""
    (circuits, numbers), bound = _weighted(items, weights), as_integer(k, "a bound")
    return instance(lambda known: _native.counting_circuit(numbers, known, bound), circuits)[0]


def at_most(items: Items, k: int, weights: Iterable[int] | None = None) -> Expression:
    """Whether `k` or fewer of the circuits hold, each counted with its weight."""
    circuits, numbers = _weighted(items, weights)
    return at_least(circuits, -as_integer(k, "a bound"), [-number for number in numbers])


def exactly(items: Items, k: int, weights: Iterable[int] | None = None) -> Expression:
    """Whether just `k` of the circuits hold, each counted with its weight."""
    circuits, numbers = _weighted(items, weights)
    return at_least(circuits, k, numbers) & at_most(circuits, k, numbers)
