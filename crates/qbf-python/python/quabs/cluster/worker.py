"""What runs on a worker: the plugin that holds the formula, and the tasks."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import psutil  # type: ignore[import-untyped, unused-ignore]
from distributed import Status, WorkerPlugin, get_worker

import quabs
from quabs import _native

from . import departure
from .tree import Cube

Outcome = Literal["solved", "timeout", "stopped", "memory", "refused", "failed", "died"]


@dataclass
class Report:
    """How a task ended. It has no verdict, because the client reads that from the certificate."""

    outcome: Outcome
    worker: str = ""
    seconds: float = 0.0
    peak_mib: float = 0.0
    certificate: bytes = field(default=b"", repr=False)
    message: str = ""


class Run(WorkerPlugin):
    """A worker's share of one run. Dask sends it once to each worker, late ones included."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self._data = data

    def setup(self, worker: Any) -> None:
        self._tasks = worker.state.tasks
        self._lock = threading.Lock()
        self._parsing = threading.Lock()
        self._formula: quabs.Formula | None = None
        self._solvers: dict[Any, _native.Attempt] = {}
        self._cancelled: set[Any] = set()
        self._closed = False
        departure.announce_on_sigterm(worker)

    def transition(self, key: Any, start: Any, finish: Any, **kwargs: Any) -> None:
        """Stops a solver once Dask cancels its task, which it also does if the client dies."""
        # `finish` is the state that Dask aims for, which a running task cannot reach yet.
        task = self._tasks.get(key)
        with self._lock:
            if task is not None and task.state == "cancelled":
                self._cancelled.add(key)
                if key in self._solvers:
                    self._solvers[key].interrupt()
            else:
                self._cancelled.discard(key)

    async def teardown(self, worker: Any) -> None:
        with self._lock:
            self._closed = True
            for solver in self._solvers.values():
                solver.interrupt()
        if worker.status == Status.closing:
            await departure.announce(worker)

    def formula(self) -> quabs.Formula:
        # Parsing in `setup` would block the worker's event loop, and so its heartbeat.
        with self._parsing:
            if self._formula is None:
                # The client has accepted the file already, by the rules that the user chose.
                self._formula = _native.parse(self._data, None, lenient=True)
            return self._formula

    @contextmanager
    def stoppable(self, key: Any, solver: _native.Attempt) -> Iterator[None]:
        with self._lock:
            self._solvers[key] = solver
            if self._closed or key in self._cancelled:
                solver.interrupt()
        try:
            yield
        finally:
            with self._lock:
                del self._solvers[key]


def solve_part(run: str, version: str, cube: Cube, budget: float | None, rival: int) -> Report:
    def load(plugin: Run) -> quabs.Formula:
        return _native.part(plugin.formula(), cube) if cube else plugin.formula()

    return _attempt(run, version, load, budget, rival)


def solve_file(
    run: str, version: str, data: bytes, name: str, lenient: bool, timeout: float
) -> Report:
    with _measuring_memory() as peak:
        report = _attempt(run, version, lambda _: _native.parse(data, name, lenient), timeout)
    return replace(report, peak_mib=peak())


def certify(solver: _native.Attempt, timeout: float | None) -> bytes:
    return solver.certify(timeout)


def _attempt(
    run: str,
    version: str,
    load: Callable[[Run], quabs.Formula],
    timeout: float | None,
    rival: int = 0,
) -> Report:
    worker = get_worker()
    if version != quabs.__version__:
        raise RuntimeError(
            f"the worker {worker.address} has quabs {quabs.__version__}, but the client {version}"
        )
    report = Report("solved", worker.address)
    plugin = worker.plugins.get(run)
    if not isinstance(plugin, Run):
        if worker.status == Status.closing:
            return Report("stopped", worker.address)
        return Report("failed", worker.address, message="it has not received the formula")
    start = time.monotonic()
    try:
        solver = _native.Attempt(load(plugin), rival)
        with plugin.stoppable(worker.get_current_task(), solver):
            report.certificate = certify(solver, timeout)
    except quabs.Timeout:
        report.outcome = "timeout"
    except quabs.Interrupted:
        report.outcome = "stopped"
    except MemoryError:
        report.outcome = "memory"
    except quabs.ReadError as error:
        report.outcome, report.message = "refused", str(error)
    except BaseException as error:  # noqa: BLE001
        # A panic in Rust is no `Exception`.
        report.outcome, report.message = "failed", str(error) or type(error).__name__
    report.seconds = time.monotonic() - start
    return report


@contextmanager
def _measuring_memory() -> Iterator[Callable[[], float]]:
    """Samples the resident size, since the system's own peak covers earlier tasks too."""
    process, done, peak_mib = psutil.Process(), threading.Event(), 0.0

    def sample() -> None:
        nonlocal peak_mib
        while True:
            peak_mib = max(peak_mib, process.memory_info().rss / 2**20)
            if done.wait(0.05):
                return

    thread = threading.Thread(target=sample, daemon=True)
    thread.start()
    try:
        yield lambda: peak_mib
    finally:
        done.set()
        thread.join()
