"""Solving many formulas, each whole on one worker, with a row for each."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from dask.system import CPU_COUNT
from distributed import Client

import quabs
from quabs import _native

from .checking import BadCertificate, checked_truth
from .files import failing_as
from .fleet import Fleet
from .folder import Instance
from .progress import Progress, warn
from .rows import Row
from .threads import Events, Pool
from .worker import Report, solve_file

OUTCOMES = {"timeout": "timeout", "memory": "memory", "refused": "refused"}
LEAST_CHECK_SECONDS = 60


@dataclass
class _Job:
    instance: Instance
    avoid: set[str] = field(default_factory=set)


def solve_all(
    client: Client,
    instances: list[Instance],
    timeout: float,
    emit: Callable[[Row], None],
    *,
    lenient: bool = False,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> None:
    """Calls `emit` once for each file, as soon as it is finished and checked."""
    events = Events(stop or threading.Event())
    with Fleet(client, events) as fleet:
        _Batch(fleet, events, instances, timeout, lenient, emit).run(progress or Progress())


class _Batch:
    def __init__(
        self,
        fleet: Fleet,
        events: Events,
        instances: list[Instance],
        timeout: float,
        lenient: bool,
        emit: Callable[[Row], None],
    ) -> None:
        self.fleet, self.events, self.timeout, self.emit = fleet, events, timeout, emit
        self.lenient = lenient
        self.waiting = deque(map(_Job, instances))
        self.total = len(instances)
        self.done = 0
        self.checkers = Pool(events, CPU_COUNT)

    def run(self, progress: Progress) -> None:
        fleet = self.fleet
        try:
            while self.done < self.total:
                fleet.refresh()
                while self.waiting and fleet.free > 0 and not self.is_behind_with_checks():
                    self.start(self.waiting.popleft())
                progress.show(
                    f"{self.done} of {self.total} files done, {len(fleet.tasks)} running; "
                    f"{len(fleet.threads)} workers"
                )
                self.events.handle_next()
        finally:
            progress.clear()
            self.checkers.close()

    def is_behind_with_checks(self) -> bool:
        """Unchecked certificates are held in memory, so their number needs a bound."""
        unchecked = self.total - self.done - len(self.waiting) - len(self.fleet.tasks)
        return unchecked > 2 * (self.fleet.slots + CPU_COUNT)

    def start(self, job: _Job) -> None:
        name = job.instance.name.encode(errors="backslashreplace").decode()
        try:
            with failing_as("read", name):
                data = job.instance.path.read_bytes()
        except quabs.Error as error:
            self.finish(self.row(job, Report("refused", message=str(error))))
            return
        avoid = job.avoid if self.fleet.usable(job.avoid) else ()
        then = partial(self.receive, job, data)
        self.fleet.submit(solve_file, (data, name, self.lenient, self.timeout), then, avoid)

    def receive(self, job: _Job, data: bytes, report: Report) -> None:
        if report.outcome == "stopped":
            self.waiting.appendleft(job)
        else:
            check = partial(self.check, job, data, report)
            self.checkers.run(check, partial(self.accept, job, report))

    def row(self, job: _Job, report: Report) -> Row:
        instance = job.instance
        return Row(
            family=instance.family,
            file=instance.name,
            expected=instance.expected,
            outcome=OUTCOMES.get(report.outcome, "crashed"),
            seconds=report.seconds,
            timeout=self.timeout,
            peak_mib=round(report.peak_mib, 1),
            reference_gates=instance.reference_gates,
            note=report.message,
        )

    def check(self, job: _Job, data: bytes, report: Report) -> Row:
        row = self.row(job, report)
        if report.outcome != "solved":
            return row
        row.outcome, row.certificate = "unknown", "unknown"
        start = time.monotonic()
        try:
            limit = max(self.timeout, LEAST_CHECK_SECONDS)
            formula = _native.parse(data, None, self.lenient)
            row.note = "; ".join(formula.warnings)
            truth = checked_truth(formula, report.certificate, limit)
        except quabs.Error as error:
            row.note = str(error)
            if isinstance(error, BadCertificate):
                row.certificate = "invalid"
            return row
        row.check_seconds = time.monotonic() - start
        if truth is None:
            row.note = "the certificate could not be checked in time"
        else:
            row.outcome, row.certificate = "SAT" if truth else "UNSAT", "valid"
            row.gates = quabs.Certificate(report.certificate).gates
            row.certificate_bytes = len(report.certificate)
        return row

    def accept(self, job: _Job, report: Report, row: Row) -> None:
        # The fault may lie with the file, so no worker is barred and one more attempt is enough.
        is_fault = row.certificate == "invalid" or report.outcome == "failed"
        if is_fault and not job.avoid and self.fleet.usable({report.worker}):
            warn(f"{row.file} is solved again, as the worker {report.worker} failed: {row.note}")
            job.avoid.add(report.worker)
            self.waiting.appendleft(job)
        else:
            self.finish(row)

    def finish(self, row: Row) -> None:
        self.done += 1
        if row.certificate == "valid" and row.note:
            warn(f"{row.file}: {row.note}")
        self.emit(row)
