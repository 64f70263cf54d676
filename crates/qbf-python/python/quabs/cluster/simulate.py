"""Simulates large clusters from the measured times of a formula's parts.

Run it as `python -m quabs.cluster.simulate FORMULA`. Parts are really solved, one after another,
and a simulated clock then follows the rules of `quabs-cluster`. Start-up and network are left out.
"""

from __future__ import annotations

import argparse
import heapq
import itertools
import math
import sys
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import quabs
from quabs import _native

from .arguments import count, seconds
from .checking import checked_truth
from .tree import DEFAULT_BUDGET, Cube, Node, budget_for, first_parts, other_seeds

FIRST_PROBE_SECONDS = 0.5


@dataclass
class Measurement:
    """A part's time if `truth` is known, and otherwise a time that was not enough."""

    seconds: float
    truth: bool | None = None
    certificate: bytes = b""
    check_seconds: float = 0.0


class Meter:
    """Measures on demand and remembers. Past `deadline` it raises `quabs.Timeout`."""

    def __init__(self, formula: quabs.Formula) -> None:
        self.formula = formula
        self.deadline = math.inf
        self._parts: dict[str, Measurement] = {}
        self._splits: dict[str, tuple[tuple[int, bool] | None, float]] = {}

    def left(self) -> float:
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise quabs.Timeout("the time for measuring is used up")
        return left

    def split(self, cube: Cube) -> tuple[tuple[int, bool] | None, float]:
        if str(cube) not in self._splits:
            self.left()
            start = time.monotonic()
            choice = _native.choose_split(self.formula, cube)
            self._splits[str(cube)] = choice, time.monotonic() - start
        return self._splits[str(cube)]

    def part(self, cube: Cube, limit: float, seed: int = 0) -> Measurement:
        known = self._parts.get(key := f"{cube} {seed}")
        if known is None or (known.truth is None and known.seconds < limit):
            known = self._parts[key] = self._measure(cube, limit, seed)
        return known

    def _measure(self, cube: Cube, limit: float, seed: int) -> Measurement:
        allowed = min(limit, self.left())
        start = time.monotonic()
        part = _native.part(self.formula, cube) if cube else self.formula
        with quabs.Solver(bootstrap_with=part, seed=seed) as solver:
            try:
                solver.solve(timeout=allowed)
            except quabs.Timeout:
                if allowed < limit:
                    raise
                return Measurement(limit)
            certificate = solver.get_certificate().to_bytes(binary=True)
        solved = time.monotonic()
        truth = checked_truth(part, certificate, self.left())
        if truth is None:
            raise quabs.Timeout("the time for measuring is used up")
        return Measurement(solved - start, truth, certificate, time.monotonic() - solved)


class Simulation:
    """One run on `workers` workers, of which some keep the whole formula."""

    def __init__(self, meter: Meter, workers: int, budget: float, client_cores: int) -> None:
        self.meter, self.workers, self.budget = meter, workers, budget
        self.root = Node()
        self.now = 0.0
        self._owed_splits = first_parts(workers) - 1
        self._ready: deque[Node] = deque()
        self._running: set[Node] = set()
        self._client = [0.0] * client_cores
        self._events: list[tuple[float, int, Node, Callable[[], None]]] = []
        self._order = itertools.count()

    def run(self, whole: Measurement) -> None:
        if whole.truth is not None:
            settle = partial(self.root.settle, whole.truth, whole.certificate)
            self._at(whole.seconds + whole.check_seconds, self.root, settle)
        self._ready.extend(map(self.root.with_seed, other_seeds(self.workers)))
        self._dispatch()
        self._admit(self.root)
        while self.root.truth is None and self._events:
            when, _, node, action = heapq.heappop(self._events)
            if node.matters():
                self.now = when
                action()
                self._dispatch()

    def _at(self, when: float, node: Node, action: Callable[[], None]) -> None:
        heapq.heappush(self._events, (when, next(self._order), node, action))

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
        self._running = {node for node in self._running if node.matters()}
        self._ready = deque(node for node in self._ready if node.matters())
        while self._ready and (free := self.workers - 1 - len(self._running)) > 0:
            backlog = max(0, len(self._ready) - free)
            node = self._ready.popleft()
            self._running.add(node)
            budget = budget_for(self.budget, backlog, self.workers) if node.splittable else math.inf
            probe = partial(self._probe, node, self.now, FIRST_PROBE_SECONDS, budget)
            self._at(self.now, node, probe)

    def _probe(self, node: Node, start: float, limit: float, budget: float) -> None:
        """Measures in growing steps, because many parts stop to matter before their budget ends."""
        limit = min(limit, budget)
        found = self.meter.part(node.cube, limit, node.seed)
        if found.truth is not None and found.seconds <= budget:
            end = max(self.now, start + found.seconds)
            self._at(end, node, partial(self._check, node, found.truth, found))
        elif limit < budget:
            self._at(start + limit, node, partial(self._probe, node, start, 4 * limit, budget))
        else:
            self._at(start + budget, node, partial(self._split, node))

    def _check(self, node: Node, truth: bool, found: Measurement) -> None:
        self._running.discard(node)
        self._on_client(found.check_seconds, node, partial(node.settle, truth, found.certificate))


def describe(simulation: Simulation, whole: Measurement, check_limit: float) -> str:
    root, formula, now = simulation.root, simulation.meter.formula, simulation.now
    if root.truth is None:
        bound = f", so the speed-up is below {whole.seconds / now:.2f}" if now > 0 else ""
        known = whole.truth is not None
        return f"undecided at {now:.2f} s when measuring ended{bound if known else ''}"
    least = "at least " if whole.truth is None else ""
    line = f"{now:.2f} s, speed-up {least}{whole.seconds / now:.2f}"
    if not root.children:
        return f"{line}; a run on the whole formula finishes first"
    parts = root.certificates()
    start = time.monotonic()
    merged = _native.merge(formula, parts)
    middle = time.monotonic()
    truth = checked_truth(formula, merged, check_limit)
    checked = f"{'not ' if truth is None else ''}checked in {time.monotonic() - middle:.2f} s"
    return (
        f"{line}; {len(parts)} parts merged in {middle - start:.2f} s, {_size(merged)}, {checked}"
    )


def _size(certificate: bytes) -> str:
    return f"{quabs.Certificate(certificate).gates} gates, {len(certificate)} bytes"


def simulate(given: argparse.Namespace) -> None:
    meter = Meter(quabs.read(given.formula))
    end = meter.deadline = time.monotonic() + given.timeout
    print(f"SIMULATION from measured times of parts, not a run on a cluster: {given.formula}")
    whole = meter.part([], given.timeout / 3)
    if whole.truth is None:
        print(f"whole formula (measured): unsolved in {whole.seconds:.2f} s", flush=True)
    else:
        print(
            f"whole formula (measured): {'SAT' if whole.truth else 'UNSAT'} in "
            f"{whole.seconds:.2f} s; {_size(whole.certificate)}, "
            f"checked in {whole.check_seconds:.2f} s",
            flush=True,
        )
    for index, workers in enumerate(given.workers):
        share = max(0.0, end - time.monotonic()) / (len(given.workers) - index)
        meter.deadline = time.monotonic() + share
        simulation = Simulation(meter, workers, given.budget, given.client_cores)
        try:
            simulation.run(whole)
        except quabs.Timeout:
            # The line below says how far the simulated clock got.
            pass
        line = describe(simulation, whole, max(1.0, end - time.monotonic()))
        print(f"{workers} workers (simulated): {line}", flush=True)


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m quabs.cluster.simulate", description=__doc__)
    add = parser.add_argument
    add("formula", metavar="FORMULA")
    add("--timeout", type=seconds, default=300.0, help="seconds for all measuring (default: 300)")
    add("--workers", type=count, nargs="+", default=[16, 64, 256], help="default: 16 64 256")
    add("--budget", type=seconds, default=DEFAULT_BUDGET, help="as for quabs-cluster")
    add("--client-cores", type=count, default=8, help="for splitting and checking (default: 8)")
    try:
        simulate(parser.parse_args(words))
    except quabs.Error as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
