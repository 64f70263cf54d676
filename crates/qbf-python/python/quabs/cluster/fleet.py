"""The workers as one run sees them: how many there are, and which tasks they have."""

from __future__ import annotations

import itertools
import time
import uuid
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from distributed import Client, KilledWorker

import quabs

from .departure import is_excused
from .progress import warn
from .threads import Events, Pool
from .worker import Report, Run

PLUGIN_PREFIX = "quabs/"
REFRESH_SECONDS = 0.5
PATIENCE_SECONDS = 5
TRANSFERS = 16


@dataclass(eq=False)
class Task:
    future: Any
    then: Callable[[Report], None]
    allowed: set[str] | None


class Fleet:
    """Callers submit only while `free` is positive, so no part waits behind an endless one."""

    def __init__(self, client: Client, events: Events, data: bytes = b"") -> None:
        self.threads: dict[str, int] = {}
        self.barred: set[str] = set()
        self.tasks: set[Task] = set()
        self._client: Any = client
        self._data = data
        self._id = uuid.uuid4().hex
        self._name = f"{PLUGIN_PREFIX}{client.id}/{self._id}"
        self._numbers = itertools.count()
        self._transfers = Pool(events, TRANSFERS)
        self._refreshed = -REFRESH_SECONDS
        self._warn_at: float | None = time.monotonic() + PATIENCE_SECONDS

    def __enter__(self) -> Fleet:  # noqa: PYI034
        # A worker that dies just now fails these calls. The scheduler and the other workers have
        # done their share by then, and a task reports it if its worker lacks the plugin.
        with suppress(OSError):
            self._client.run_on_scheduler(_drop_orphaned_plugins)
        with suppress(OSError):
            self._client.register_plugin(Run(self._name, self._data), name=self._name)
        self.refresh()
        return self

    def __exit__(self, *exception: object) -> None:
        for task in list(self.tasks):
            self.cancel(task)
        self._transfers.close()
        if self._client.status == "running":
            # The answer stands even if a worker is gone, or never had the plugin.
            with suppress(Exception):
                self._client.unregister_worker_plugin(self._name)

    @property
    def slots(self) -> int:
        return sum(count for worker, count in self.threads.items() if worker not in self.barred)

    @property
    def free(self) -> int:
        # An adaptive cluster starts workers only once it has a task.
        return max(1, self.slots) - len(self.tasks)

    def usable(self, avoid: Collection[str] = ()) -> set[str]:
        return set(self.threads).difference(self.barred, avoid)

    def refresh(self) -> None:
        """Notices workers that came or went."""
        now = time.monotonic()
        if now - self._refreshed < REFRESH_SECONDS:
            return
        self._refreshed = now
        if self._client.status != "running":
            raise quabs.Error("lost the connection to the scheduler")
        try:
            self.threads = self._client.nthreads()
        except OSError as error:
            raise quabs.Error("lost the connection to the scheduler") from error
        if self.threads:
            self._warn_at = now + PATIENCE_SECONDS
        elif self._warn_at is not None and now > self._warn_at:
            self._warn_at = None
            warn("the scheduler has no workers; waiting for one")
        for task in list(self.tasks):
            if task.allowed is not None and task.allowed.isdisjoint(self.threads):
                # Dask would keep this task until one of those workers returns.
                self._finish(task, Report("stopped"))

    def submit(
        self,
        function: Callable[..., Report],
        arguments: tuple[Any, ...],
        then: Callable[[Report], None],
        avoid: Collection[str] = (),
    ) -> Task:
        allowed = self.usable(avoid) if self.barred or avoid else None
        # As arguments of the task, Dask would search the cube and the file's name for its keys.
        call = partial(function, self._name, quabs.__version__, *arguments)
        key = f"{function.__name__}-{self._id}-{next(self._numbers)}"
        future = self._client.submit(call, key=key, workers=list(allowed) if allowed else None)
        task = Task(future, then, allowed)
        self.tasks.add(task)
        fetch, finish = partial(self._fetch, task), partial(self._finish, task)
        future.add_done_callback(lambda _: self._transfers.run(fetch, finish))
        return task

    def cancel(self, task: Task) -> None:
        """Without its future Dask cancels the task, and the worker's plugin stops the solver."""
        self.tasks.discard(task)
        task.future.release()

    def _fetch(self, task: Task) -> Report | Exception:
        if task not in self.tasks:
            return Report("stopped")
        try:
            report: Report = task.future.result()
        except KilledWorker:
            # If the scheduler is gone, the next refresh reports that.
            with suppress(OSError):
                if not is_excused(self._client, task.future.key):
                    return Report("died", message="its workers died, perhaps for lack of memory")
            return Report("stopped")
        except Exception as error:  # noqa: BLE001
            # Whether this matters is known only in the thread that cancels tasks.
            return error
        return report

    def _finish(self, task: Task, result: Report | Exception) -> None:
        if task not in self.tasks:
            return
        self.cancel(task)
        if isinstance(result, Report):
            task.then(result)
        elif self._client.status != "running":
            raise quabs.Error("lost the connection to the scheduler") from result
        else:
            raise quabs.Error(str(result) or repr(result)) from result


async def _drop_orphaned_plugins(dask_scheduler: Any) -> None:
    """Frees the formulas of clients that were killed before they could do so."""
    for name in list(dask_scheduler.worker_plugins):
        if name.startswith(PLUGIN_PREFIX) and name.split("/")[1] not in dask_scheduler.clients:
            with suppress(ValueError):
                await dask_scheduler.unregister_worker_plugin(None, name)
