"""The and-or tree of parts, and the rules for their number and budgets."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

Cube = list[tuple[int, bool]]

DEFAULT_BUDGET = 2.0


def rivals(slots: int) -> range:
    """The numbers of further runs on the whole formula, which take a third of the workers.

    Times vary tenfold and more with the settings, also where splitting gains nothing. Beyond some
    dozens of runs, a better one is rare.
    """
    return range(1, min(32, slots // 3))


def first_parts(slots: int) -> int:
    """How many parts keep all workers busy, beside those with the whole formula."""
    return max(2, slots - 1 - len(rivals(slots)))


def budget_for(base: float, backlog: int, slots: int) -> float:
    """Splitting throws work away and gains nothing while parts wait, so budgets then grow."""
    return base * (1 + backlog / max(1, slots))


def early_splits(running: Iterable[Node], idle: int, splitting: int) -> list[Node]:
    """The oldest running parts, which are split before their budget ends to occupy idle workers.

    Often one half of a split is trivial, as after an illegal move, and the other as hard as the
    part was. The part runs on beside its halves, since it may still finish first.
    """
    unsplit = [node for node in running if node.cube and node.splittable and not node.is_split]
    return unsplit[: max(0, (idle + 1) // 2 - splitting)]


@dataclass(eq=False)
class Node:
    """The formula under the values of a cube."""

    cube: Cube = field(default_factory=list)
    parent: Node | None = field(default=None, repr=False)
    children: list[Node] = field(default_factory=list, repr=False)
    existential: bool = False
    splittable: bool = True
    #: If it is not 0, this is the number of a rival run on the whole formula, which is its parent.
    rival: int = 0
    truth: bool | None = None
    certificate: bytes | None = field(default=None, repr=False)
    #: Whether its split has been asked for. Its children may not exist yet.
    is_split: bool = False

    def split(self, variable: int, existential: bool) -> list[Node]:
        self.existential, self.is_split = existential, True
        self.children = [Node([*self.cube, (variable, value)], self) for value in (False, True)]
        return self.children

    def with_rival(self, rival: int) -> Node:
        return Node(self.cube, self, splittable=False, rival=rival)

    def matters(self) -> bool:
        """Whether this part and all that contain it are undecided."""
        node: Node | None = self
        while node is not None and node.truth is None:
            node = node.parent
        return node is None

    def settle(self, truth: bool, certificate: bytes | None) -> None:
        """Records a checked result of a part that matters, and what follows from it."""
        if self.rival and self.parent:
            self.parent.settle(truth, certificate)
            return
        self.truth, self.certificate, self.children = truth, certificate, []
        node = self
        while (parent := node.parent) is not None:
            if parent.existential == truth:
                # The winner needs one branch only, so the other's certificates can be freed.
                parent.children = [node]
            elif any(child.truth != truth for child in parent.children):
                return
            parent.truth = truth
            node = parent

    def leaves(self) -> list[Node]:
        """Below a decided node, these are the parts that its strategy is made of."""
        found, stack = [], [self]
        while stack:
            node = stack.pop()
            stack.extend(reversed(node.children))
            if not node.children:
                found.append(node)
        return found

    def certificates(self) -> list[tuple[Cube, bytes]]:
        return [(leaf.cube, leaf.certificate) for leaf in self.leaves() if leaf.certificate]
