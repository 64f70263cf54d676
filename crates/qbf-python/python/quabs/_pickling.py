"""Pickles a circuit as a flat table, since `pickle` would otherwise recurse once for each gate.

Several circuits in one pickle may share gates. So a gate remembers the table that holds it, and a
later table refers to the earlier one. That memory is weak: only the pickler keeps a table alive, so
the next pickle starts afresh.
"""

from __future__ import annotations

import operator
import weakref
from typing import TYPE_CHECKING, Any, TypeAlias

from ._walk import operands_first

if TYPE_CHECKING:
    from ._circuit import Expression

#: A table, and a position among its gates.
Place: TypeAlias = "tuple[weakref.ref[_Table], int]"
#: A gate's kind and its operands. A position is one in this table, and any other operand is a
#: variable, a constant or a gate of an earlier table, which pickles by itself.
Row: TypeAlias = "tuple[str, list[int | Expression]]"


class _Table:
    """It is unpickled as the list of its gates."""

    def __init__(self, gates: list[Expression]) -> None:
        self.gates = gates

    def __reduce__(self) -> tuple[Any, ...]:
        positions = {id(gate): position for position, gate in enumerate(self.gates)}
        rows: list[Row] = [
            (gate.kind, [positions.get(id(operand), operand) for operand in gate.operands])
            for gate in self.gates
        ]
        return restore_gates, (rows,)


def restore_gates(rows: list[Row]) -> list[Expression]:
    """Stored pickles refer to this function by name."""
    from ._circuit import Expression

    gates: list[Expression] = []
    for kind, operands in rows:
        gates.append(
            Expression(kind, [gates[at] if isinstance(at, int) else at for at in operands])
        )
    return gates


def _find(gate: Expression) -> tuple[_Table, int] | None:
    if (place := gate._place) is None or (table := place[0]()) is None:
        return None
    return table, place[1]


def reduce(root: Expression) -> tuple[Any, ...]:
    if (found := _find(root)) is not None:
        return operator.getitem, found

    def is_elsewhere(part: Expression) -> bool:
        return part is not root and (not part.operands or _find(part) is not None)

    table = _Table(operands_first(root, is_elsewhere))
    reference = weakref.ref(table)
    for position, gate in enumerate(table.gates):
        gate._place = reference, position
    return operator.getitem, (table, len(table.gates) - 1)
