"""The rules of `quabs-cluster` on a simulated clock."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable
from functools import partial

from .meter import Measurement, Meter
from .tree import Node, budget_for, early_splits, first_parts, rivals

FIRST_PROBE_SECONDS = 0.5


class Simulation:
    """One run on `workers` workers, of which some keep the whole formula."""

    def __init__(self, meter: Meter, workers: int, budget: float, client_cores: int) -> None:
        self.meter, self.workers, self.budget = meter, workers, budget
        self.root = Node()
        self.now = 0.0
        self._latest_end = math.inf
        self._owed_splits = first_parts(workers) - 1
        self._ready: deque[Node] = deque()
        self._running: list[Node] = []
        self._splitting: list[Node] = []
        self._client = [0.0] * client_cores
        self._events: list[tuple[float, int, Node, Callable[[], None]]] = []
        self._order = itertools.count()

    def run(self, whole: Measurement) -> None:
        if whole.truth is not None:
            self._latest_end = whole.seconds + whole.check_seconds
            settle = partial(self._settle, self.root, whole.truth, whole.certificate)
            self._at(self._latest_end, self.root, settle)
        self._ready.extend(map(self.root.with_rival, rivals(self.workers)))
        self._dispatch()
        self._admit(self.root)
        while self.root.truth is None and self._events:
            when, _, node, action = heapq.heappop(self._events)
            if node.matters():
                self.now = when
                action()
                self._dispatch()

    def worst_case(self) -> float:
        """When the quickest run on the whole formula that is known so far has been checked."""
        runs = [self.meter.known([], rival) for rival in rivals(self.workers)]
        ends = [run.seconds + run.check_seconds for run in runs if run.truth is not None]
        return min([self._latest_end, *ends])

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
        self._splitting.append(node)
        node.is_split = True
        choice, duration = self.meter.split(node.cube)

        def apply() -> None:
            self._splitting.remove(node)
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
            if node in self._running:
                continue
            self._running.append(node)
            budget = budget_for(self.budget, backlog, self.workers) if node.splittable else math.inf
            self._follow(node, self.now, budget)
        idle = self.workers - 1 - len(self._running)
        for node in early_splits(self._running, idle, len(self._splitting)):
            self._split(node)

    def _follow(self, node: Node, start: float, budget: float) -> None:
        """Lets a part run for as long as its course is known."""
        known = self.meter.known(node.cube, node.rival)
        if known.truth is not None and known.seconds <= budget:
            self._at(start + known.seconds, node, partial(self._check, node, known.truth, known))
        elif known.seconds >= budget:
            self._at(start + budget, node, partial(self._give_up, node))
        else:
            # Limits grow in steps, because many parts stop to matter before their budget ends.
            limit = min(max(FIRST_PROBE_SECONDS, 4 * known.seconds), budget, self._latest_end)
            self._at(start + known.seconds, node, partial(self._probe, node, start, limit, budget))

    def _probe(self, node: Node, start: float, limit: float, budget: float) -> None:
        self.meter.part(node.cube, limit, node.rival)
        self._follow(node, start, budget)

    def _give_up(self, node: Node) -> None:
        self._running.remove(node)
        if not node.splittable:
            self._ready.appendleft(node)
        elif not node.is_split:
            self._split(node)

    def _check(self, node: Node, truth: bool, found: Measurement) -> None:
        self._running.remove(node)
        settle = partial(self._settle, node, truth, found.certificate)
        self._on_client(found.check_seconds, node, settle)

    def _settle(self, node: Node, truth: bool, certificate: bytes) -> None:
        node.settle(truth, certificate)
        self._running = [other for other in self._running if other.matters()]
        self._splitting = [other for other in self._splitting if other.matters()]
        self._ready = deque(other for other in self._ready if other.matters())
