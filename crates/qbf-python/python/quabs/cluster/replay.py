"""The rules of `quabs-cluster` on a simulated clock."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable
from functools import partial

from .meter import Measurement, Meter
from .tree import Node, budget_for, first_parts, other_seeds

FIRST_PROBE_SECONDS = 0.5


class Replay:
    """One run on `workers` workers, of which some keep the whole formula.

    If the formula's truth is known, no part is measured here. A part that outlasts what is known
    of it is guessed to end at once, and in the winner's favour. The clock then shows the best case.
    """

    def __init__(
        self, meter: Meter, whole: Measurement, workers: int, budget: float, client_cores: int
    ) -> None:
        self.meter, self.whole, self.workers, self.budget = meter, whole, workers, budget
        self.root = Node()
        self.now = 0.0
        #: The guessed parts in the order of the clock, each with the limit to measure it with next.
        self.guesses: dict[Node, float] = {}
        self._latest_end = math.inf if whole.truth is None else whole.seconds + whole.check_seconds
        self._owed_splits = first_parts(workers) - 1
        self._ready: deque[Node] = deque()
        self._running: set[Node] = set()
        self._client = [0.0] * client_cores
        self._events: list[tuple[float, int, Node, Callable[[], None]]] = []
        self._order = itertools.count()

    def run(self) -> None:
        if self.whole.truth is not None:
            settle = partial(self._settle, self.root, self.whole.truth, self.whole.certificate)
            self._at(self._latest_end, self.root, settle)
        self._ready.extend(map(self.root.with_seed, other_seeds(self.workers)))
        self._dispatch()
        self._admit(self.root)
        while self.root.truth is None and self._events:
            when, _, node, action = heapq.heappop(self._events)
            if node.matters():
                self.now = when
                action()
                self._dispatch()

    def doubts(self) -> list[Node]:
        """The guesses to measure next. The latest is first, since a hard part tends to stay hard."""
        used = set(self.root.leaves())
        needed = [node for node in self.guesses if node in used or node.seed]
        if not needed and self.root.children:
            # These did not decide anything, but they may have kept a worker from the ones that did.
            needed = list(self.guesses)
        return needed[::-1]

    def _at(self, when: float, node: Node, action: Callable[[], None]) -> None:
        heapq.heappush(self._events, (max(self.now, when), next(self._order), node, action))

    def _on_client(self, duration: float, node: Node, action: Callable[[], None]) -> None:
        end = max(self.now, self._client[0]) + duration
        heapq.heapreplace(self._client, end)
        self._at(end, node, action)

    def _admit(self, node: Node) -> None:
        if node.splittable and self._owed_splits > 0:
            self._split(node)
        else:
            self._ready.append(node)

    def _split(self, node: Node) -> None:
        self._owed_splits -= 1
        self._running.discard(node)
        choice, duration = self.meter.split(node.cube)

        def apply() -> None:
            if choice is None:
                node.splittable = False
                self._owed_splits += 1
            for leaf in node.split(*choice) if choice else [node]:
                self._admit(leaf)

        self._on_client(duration, node, apply)

    def _dispatch(self) -> None:
        while self._ready and (free := self.workers - 1 - len(self._running)) > 0:
            backlog = max(0, len(self._ready) - free)
            node = self._ready.popleft()
            self._running.add(node)
            budget = budget_for(self.budget, backlog, self.workers) if node.splittable else math.inf
            self._follow(node, self.now, budget)

    def _follow(self, node: Node, start: float, budget: float) -> None:
        """Lets a part run for as long as its course is known."""
        known = self.meter.known(node.cube, node.seed)
        if known.truth is not None and known.seconds <= budget:
            self._at(start + known.seconds, node, partial(self._check, node, known.truth, known))
        elif known.seconds >= budget:
            self._at(start + budget, node, partial(self._split, node))
        else:
            # Limits grow in steps, because many parts stop to matter before their budget ends.
            limit = min(max(FIRST_PROBE_SECONDS, 4 * known.seconds), budget, self._latest_end)
            self._at(start + known.seconds, node, partial(self._probe, node, start, limit, budget))

    def _probe(self, node: Node, start: float, limit: float, budget: float) -> None:
        if self.whole.truth is None:
            self.meter.part(node.cube, limit, node.seed)
            self._follow(node, start, budget)
        else:
            self.guesses[node] = limit
            self._settle(node, self.whole.truth, b"")

    def _check(self, node: Node, truth: bool, found: Measurement) -> None:
        self._running.discard(node)
        settle = partial(self._settle, node, truth, found.certificate)
        self._on_client(found.check_seconds, node, settle)

    def _settle(self, node: Node, truth: bool, certificate: bytes) -> None:
        node.settle(truth, certificate)
        self._running = {other for other in self._running if other.matters()}
        self._ready = deque(other for other in self._ready if other.matters())
