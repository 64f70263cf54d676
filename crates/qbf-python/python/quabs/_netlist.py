"""Expressions from the lists of gates that the native module builds."""

from collections.abc import Callable, Sequence

from ._circuit import FALSE, TRUE, Expression

#: Each gate's kind and operands, and the outputs. A literal is twice its position among the inputs
#: and then the gates, plus one if it is negated.
Netlist = tuple[list[tuple[str, list[int]]], list[int]]


def negated(bit: Expression) -> Expression:
    """The negation. That of a constant is the other constant."""
    return FALSE if bit is TRUE else TRUE if bit is FALSE else ~bit


def instance(
    build: Callable[[list[bool | None]], Netlist], inputs: Sequence[Expression]
) -> list[Expression]:
    """The outputs of a circuit, which is built knowing the values of its constant inputs."""
    gates, outputs = build([bit is TRUE if bit is TRUE or bit is FALSE else None for bit in inputs])
    nodes = list(inputs)

    def expression(literal: int) -> Expression:
        return negated(nodes[literal // 2]) if literal % 2 else nodes[literal // 2]

    for kind, operands in gates:
        nodes.append(Expression(kind, map(expression, operands)) if operands else TRUE)
    return [expression(output) for output in outputs]
