"""Solving one formula by splitting it into parts for the workers."""

from __future__ import annotations

import threading
import time
from collections import Counter, deque
from dataclasses import dataclass, field
from functools import partial

from dask.system import CPU_COUNT
from distributed import Client

import quabs
from quabs import _native

from .checking import BadCertificate, checked_truth
from .fleet import Fleet, Task
from .journal import Journal
from .progress import Progress, warn
from .threads import Events, Pool
from .tree import DEFAULT_BUDGET, Cube, Node, budget_for, early_splits, first_parts, rivals
from .worker import Report, solve_part

COUNTERS = ("splits", "parts_solved", "parts_resumed", "parts_over_budget", "parts_stopped")


@dataclass
class Answer:
    truth: bool
    certificate: bytes | None = field(repr=False)
    cubes: list[Cube]
    """The parts that the winner's strategy is made of."""
    statistics: dict[str, int]


def solve(
    client: Client,
    data: bytes,
    formula: quabs.Formula | None = None,
    *,
    cubes: int | None = None,
    budget: float = DEFAULT_BUDGET,
    certify: bool = False,
    journal: Journal | None = None,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Answer:
    """Solves the formula whose file holds `data`. Pass `formula` if it is parsed already.

    With `certify` the answer has a merged and checked certificate, as binary AIGER. Setting `stop`
    raises `quabs.Interrupted`.
    """
    formula = quabs.parse(data) if formula is None else formula
    events = Events(stop or threading.Event())
    with Fleet(client, events, data) as fleet:
        search = _Search(formula, fleet, events, cubes, budget, certify, journal)
        truth = search.run(progress or Progress())
    root = search.root
    certificate = root.certificate
    if certify and root.children:
        certificate = _native.merge(formula, root.certificates())
        try:
            if checked_truth(formula, certificate, None, CPU_COUNT) != truth:
                raise BadCertificate("it proves the opposite")
        except BadCertificate as error:
            raise quabs.Error(f"the merged certificate is wrong: {error}") from error
    return Answer(truth, certificate, [leaf.cube for leaf in root.leaves()], search.counts)


class _Search:
    """An open leaf is always being split, ready, running or being checked."""

    def __init__(
        self,
        formula: quabs.Formula,
        fleet: Fleet,
        events: Events,
        cubes: int | None,
        budget: float,
        certify: bool,
        journal: Journal | None,
    ) -> None:
        self.formula, self.fleet, self.events, self.journal = formula, fleet, events, journal
        self.cubes, self.budget, self.certify = cubes, budget, certify
        self.root = Node()
        self.counts = dict.fromkeys(COUNTERS, 0)
        self.ready: deque[Node] = deque()
        self.running: dict[Node, Task] = {}
        self.deaths: Counter[Node] = Counter()
        self.whole_is_due = True
        self.rivals_started = 0
        self.owed_splits = 0
        self.restoring = 0
        self.splitting = 0
        self.has_started = False
        self.last_fault = ""
        self.paused_until = 0.0
        # On a local cluster, splitting should take the core of the worker that waits for it.
        self.splitters = Pool(events, CPU_COUNT, niceness=10)
        # The check of the whole formula has no time limit, so it must not hold the only thread.
        self.checkers = Pool(events, CPU_COUNT + 1)

    def run(self, progress: Progress) -> bool:
        try:
            self.restore(self.root)
            while self.restoring and self.root.truth is None:
                progress.show(f"{self.counts['parts_resumed']} parts checked from the journal")
                self.events.handle_next()
            leaves = self.root.leaves()
            self.owed_splits = (self.cubes or first_parts(self.fleet.slots)) - len(leaves)
            for leaf in leaves:
                self.admit(leaf)
            while self.root.truth is None:
                self.dispatch()
                progress.show(
                    f"{self.counts['parts_solved'] + self.counts['parts_resumed']} parts done, "
                    f"{len(self.running)} running, {len(self.ready)} waiting; "
                    f"{len(self.fleet.usable())} workers"
                )
                self.events.handle_next()
            return self.root.truth
        finally:
            progress.clear()
            self.splitters.close()
            self.checkers.close()

    def restore(self, node: Node) -> None:
        if (journal := self.journal) is None:
            return

        def read() -> tuple[tuple[bool, bytes] | None, tuple[int, bool] | None]:
            if not node.matters():
                return None, None
            part = journal.part(self.formula, node.cube)
            return part, None if part else journal.split(self.formula, node.cube)

        def apply(entry: tuple[tuple[bool, bytes] | None, tuple[int, bool] | None]) -> None:
            self.restoring -= 1
            part, split = entry
            if part and node.matters():
                self.counts["parts_resumed"] += 1
                self.settle(node, *part)
            elif split and node.matters():
                for child in node.split(*split):
                    self.restore(child)

        self.restoring += 1
        self.checkers.run(read, apply)

    def admit(self, node: Node) -> None:
        """Takes in a new leaf, which is split at once while there are too few parts."""
        if not node.matters():
            return
        if node.splittable and self.owed_splits > 0:
            self.split(node)
        elif node is self.root:
            # The only part is the whole formula, which then need not wait for others.
            self.cubes = None
        else:
            self.ready.append(node)

    def split(self, node: Node) -> None:
        def choose() -> tuple[int, bool] | None:
            choice = _native.choose_split(self.formula, node.cube) if node.matters() else None
            if choice and self.journal:
                self.journal.record_split(node.cube, choice[0])
            return choice

        def apply(choice: tuple[int, bool] | None) -> None:
            self.splitting -= 1
            if choice and node.matters():
                self.counts["splits"] += 1
                for child in node.split(*choice):
                    self.admit(child)
                return
            node.splittable = False
            self.owed_splits += 1
            self.admit(node)
            # Another part makes up for the split that this one could not give.
            other = next((other for other in self.ready if other.splittable), None)
            if other is not None and self.owed_splits > 0:
                self.ready.remove(other)
                self.admit(other)

        self.owed_splits -= 1
        self.splitting += 1
        node.is_split = True
        self.splitters.run(choose, apply)

    def dispatch(self) -> None:
        fleet = self.fleet
        fleet.refresh()
        if fleet.threads and not fleet.usable():
            raise quabs.Error(f"no worker is left that can be trusted: {self.last_fault}")
        if time.monotonic() < self.paused_until:
            return
        # With `cubes` the user asks for parts, so the whole formula must not take the only worker.
        is_hard = self.counts["parts_over_budget"] > 0 and fleet.slots > 1
        if self.whole_is_due and fleet.free > 0 and (self.cubes is None or is_hard):
            self.whole_is_due = False
            self.start(self.root, None)
        for rival in rivals(fleet.slots)[self.rivals_started :]:
            if fleet.free > 0 and not self.whole_is_due:
                self.rivals_started += 1
                self.start(self.root.with_rival(rival), None)
        # Holding parts back until all of the first ones exist makes their number dependable.
        while self.ready and fleet.free > 0 and not self.is_splitting_first_parts():
            node = self.ready.popleft()
            budget = budget_for(self.budget, max(0, len(self.ready) + 1 - fleet.free), fleet.slots)
            # A part comes back while it runs if an early split has found no variable.
            if node not in self.running:
                self.start(node, budget if node.splittable else None)
        if self.cubes is None or is_hard:
            for node in early_splits(self.running, fleet.free, self.splitting):
                self.split(node)

    def is_splitting_first_parts(self) -> bool:
        return self.cubes is not None and self.splitting > 0 and not self.has_started

    def start(self, node: Node, budget: float | None) -> None:
        self.has_started = True
        then = partial(self.receive, node)
        self.running[node] = self.fleet.submit(solve_part, (node.cube, budget, node.rival), then)

    def receive(self, node: Node, report: Report) -> None:
        del self.running[node]
        if report.outcome == "solved":
            if not node.cube:
                self.pause(report.seconds)
            self.checkers.run(partial(self.check, node, report), partial(self.accept, node, report))
        elif report.outcome == "timeout":
            self.counts["parts_over_budget"] += 1
            self.give_up(node, "it exceeded its budget")
        elif report.outcome in ("died", "memory"):
            self.give_up(node, report.message or "it ran out of memory")
        elif report.outcome == "stopped":
            self.retry(node)
        else:
            self.bar(node, report.worker, f"failed: {report.message}")

    def pause(self, seconds: float) -> None:
        """Holds the parts back, which would compete for cores with a check that ends the run."""
        self.paused_until = time.monotonic() + seconds
        for node in [node for node in self.running if node.cube]:
            self.counts["parts_stopped"] += 1
            self.fleet.cancel(self.running.pop(node))
            # The halves of a part that was split early stand in for it.
            if not (node.is_split and node.splittable):
                self.retry(node)

    def check(self, node: Node, report: Report) -> bool | BadCertificate | None:
        if not node.matters():
            return None
        is_whole = not node.cube
        part = self.formula if is_whole else _native.part(self.formula, node.cube)
        # A certificate with a damaged proof can keep the checker searching for ever.
        limit = None if is_whole or not node.splittable else 60 + 10 * report.seconds
        try:
            truth = checked_truth(part, report.certificate, limit, CPU_COUNT if is_whole else 1)
        except BadCertificate as error:
            return error
        if truth is not None and self.journal:
            self.journal.record_part(node.cube, truth, report.seconds, report.certificate)
        return truth

    def accept(self, node: Node, report: Report, result: bool | BadCertificate | None) -> None:
        if not node.cube:
            self.paused_until = 0.0
        if isinstance(result, BadCertificate):
            self.bar(node, report.worker, f"returned a wrong certificate: {result}")
        elif result is None:
            self.give_up(node, "its certificate could not be checked")
        elif node.matters():
            self.counts["parts_solved"] += 1
            self.settle(node, result, report.certificate)

    def settle(self, node: Node, truth: bool, certificate: bytes) -> None:
        node.settle(truth, certificate if self.certify else None)
        self.ready = deque(other for other in self.ready if other.matters())
        for other in [other for other in self.running if not other.matters()]:
            self.counts["parts_stopped"] += 1
            self.fleet.cancel(self.running.pop(other))

    def give_up(self, node: Node, reason: str) -> None:
        """Goes on without this attempt, by smaller parts if there are any."""
        if node.rival or not node.matters():
            return
        if not node.splittable:
            self.deaths[node] += 1
            if self.deaths[node] > 1:
                raise quabs.Error(f"cannot solve a part that cannot be split: {reason}")
            self.retry(node)
            return
        if node is self.root:
            warn(f"going on without the whole formula: {reason}")
        if not node.is_split:
            self.split(node)

    def retry(self, node: Node) -> None:
        if node is self.root:
            self.whole_is_due = True
        elif node.matters():
            self.ready.appendleft(node)

    def bar(self, node: Node, worker: str, fault: str) -> None:
        self.last_fault = f"the worker {worker} {fault}"
        if worker not in self.fleet.barred:
            self.fleet.barred.add(worker)
            warn(f"{self.last_fault}; it gets no more parts")
        self.retry(node)
