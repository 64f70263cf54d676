"""A circuit in Python's notation. It is cut short, since sharing can make it exponentially long."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._circuit import Expression

SHOWN_GATES = 24
SHOWN_OPERANDS = 8
SIGNS = {"and": " & ", "or": " | ", "xor": " ^ "}


def text(root: Expression) -> str:
    # The gates nearest to the root say most about it, so they are chosen breadth first. Each is
    # spelt out once for each time that it was met, which bounds the text.
    met = [root]
    first_operand: dict[int, int] = {}
    for position, part in enumerate(met):
        if part.operands and len(first_operand) < SHOWN_GATES:
            first_operand[position] = len(met)
            met.extend(part.operands[:SHOWN_OPERANDS])

    def spell(position: int, is_bare: bool = False) -> str:
        part = met[position]
        if not part.operands:
            return {"and": "TRUE", "or": "FALSE"}.get(part.kind) or str(getattr(part, "name", ""))
        if (first := first_operand.get(position)) is None:
            return "..."
        count = min(len(part.operands), SHOWN_OPERANDS)
        words = [spell(first + at) for at in range(count)] + ["..."] * (count < len(part.operands))
        if part.kind == "not":
            return f"~{words[0]}"
        if part.kind not in SIGNS:
            return f"{part.kind}({', '.join(words)})"
        joined = SIGNS[part.kind].join(words)
        return joined if is_bare else f"({joined})"

    return spell(0, is_bare=True)
