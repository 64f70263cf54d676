"""Work in the client's threads, whose results one thread then handles in turn."""

import os
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NoReturn, TypeVar

import quabs

T = TypeVar("T")
Action = Callable[[], None]


class Events:
    """Actions for the thread that owns the state of a run, which therefore needs no locks."""

    def __init__(self, stop: threading.Event) -> None:
        self._stop = stop
        self._actions: queue.SimpleQueue[Action] = queue.SimpleQueue()

    def post(self, action: Action) -> None:
        self._actions.put(action)

    def handle_next(self) -> None:
        """Runs one action, or returns after a moment without one."""
        if self._stop.is_set():
            raise quabs.Interrupted("the run was stopped")
        try:
            action = self._actions.get(timeout=0.1)
        except queue.Empty:
            return
        action()


class Pool:
    """Unlike the standard executor's threads, these drop their waiting work when they are closed."""

    def __init__(self, events: Events, size: int, niceness: int = 0) -> None:
        self._events = events
        self._niceness = niceness
        self._size = size
        self._threads = 0
        self._closed = False
        self._jobs: queue.SimpleQueue[Callable[[], Action] | None] = queue.SimpleQueue()
        self._lock = threading.Lock()

    def run(self, work: Callable[[], T], then: Callable[[T], None]) -> None:
        """Runs `work` in a thread. Its result, or its exception, becomes an event."""
        with self._lock:
            if self._closed:
                return
            self._jobs.put(lambda: partial(then, work()))
            if self._threads < self._size:
                self._threads += 1
                threading.Thread(target=self._serve, daemon=True).start()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for _ in range(self._threads):
                self._jobs.put(None)

    def _serve(self) -> None:
        # Only Linux has a priority for each thread.
        if self._niceness and sys.platform == "linux":
            with suppress(OSError):
                os.nice(self._niceness)
        while (job := self._jobs.get()) is not None and not self._closed:
            try:
                self._events.post(job())
            except BaseException as error:  # noqa: BLE001
                # A panic in Rust is no `Exception`, and the run would wait for it forever.
                self._events.post(partial(_raise, error))


def _raise(error: BaseException) -> NoReturn:
    raise error
