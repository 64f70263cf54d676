"""The program `quabs-cluster`: its answers, exit statuses, time limit and signals."""

from __future__ import annotations

import importlib.util
import math
import os
import signal
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import quabs
from quabs import _native

from . import folder, rows
from .arguments import BATCH_TIMEOUT, parse
from .files import failing_as, read_input, refuse_bad_certificate_path
from .journal import Journal
from .progress import Progress, tell, warn
from .tree import DEFAULT_BUDGET

if TYPE_CHECKING:
    from distributed import Client

TRUE, FALSE, GAVE_UP, ERROR = 10, 20, 30, 1
CLEANUP_SECONDS = 5


def main(words: Sequence[str] | None = None) -> int:
    """Runs the program and returns its exit status."""
    return _Program(parse(words)).run()


class _Program:
    """The work has its own thread, so that the main one can give up in the middle of any call."""

    def __init__(self, arguments: Namespace) -> None:
        self.arguments = arguments
        self.progress = Progress(arguments.progress)
        self.signalled = False
        self.has_cluster = False
        self.stop = threading.Event()
        self.finished = threading.Event()
        self.output = threading.Lock()
        self.counts: tuple[int, int] | None = None
        self.result: Callable[[], int] | BaseException | None = None

    def run(self) -> int:
        limit = None if self.arguments.batch else self.arguments.timeout
        deadline = time.monotonic() + (limit or math.inf)
        for number in (signal.SIGINT, signal.SIGTERM):
            # A signal that the parent ignores, as a shell does in the background, stays ignored.
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self.note_signal)
        thread = threading.Thread(target=self.work, daemon=True)
        thread.start()
        while not (self.finished.wait(0.05) or self.signalled or time.monotonic() > deadline):
            pass
        with self.output:
            result = self.result
            self.stop.set()
        status = self.conclude(result)
        thread.join(CLEANUP_SECONDS if self.has_cluster else 0.1)
        if thread.is_alive():
            # A thread is in a call that cannot be stopped. Local workers end with this process.
            with suppress(OSError):
                sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)
        return status

    def note_signal(self, *_: object) -> None:
        self.signalled = True

    def conclude(self, result: Callable[[], int] | BaseException | None) -> int:
        self.progress.clear()
        try:
            if isinstance(result, BaseException):
                raise result
            if result is not None:
                return result()
            return GAVE_UP if self.arguments.batch else self.answer(None)
        except (quabs.Error, OSError) as error:
            tell(f"error: {error}")
            return ERROR

    def work(self) -> None:
        # The answer is given before the cluster is closed, which takes a moment.
        with ExitStack() as stack:
            try:
                self.result = (self.solve_batch if self.arguments.batch else self.solve)(stack)
            except BaseException as error:  # noqa: BLE001
                # The main thread raises it again.
                self.result = error
            self.finished.set()

    def cluster(self) -> AbstractContextManager[Client]:
        given = self.arguments
        # The local cluster's keys are made by `cryptography`, and it never runs without them.
        for package in ["distributed"] if given.scheduler else ["distributed", "cryptography"]:
            if importlib.util.find_spec(package) is None:
                raise quabs.Error(f"quabs-cluster needs {package}: pip install 'quabs[cluster]'")
        # Dask is imported only now, so that bad input is reported without that delay.
        from . import connection

        connection.silence_dask()
        self.has_cluster = True
        if given.scheduler is None:
            return connection.local_cluster(given.workers)
        return connection.remote_cluster(
            given.scheduler, given.tls_ca_file, given.tls_cert, given.tls_key
        )

    def solve(self, stack: ExitStack) -> Callable[[], int]:
        given = self.arguments
        if given.cert not in (None, "-"):
            refuse_bad_certificate_path(given.cert, given.formula)
        data = read_input(given.formula)
        name = given.formula.encode(errors="backslashreplace").decode()
        formula = _native.parse(data, None if name == "-" else name, given.lenient)
        if formula.dependencies:
            raise _native.Error("a formula with dependencies (DQBF) cannot be split; use `--batch`")
        self.counts = formula.qdimacs_counts
        for warning in formula.warnings:
            warn(warning)
        journal = Journal(Path(given.journal), data) if given.journal else None
        client = stack.enter_context(self.cluster())
        from .search import solve

        answer = solve(
            client,
            data,
            formula,
            cubes=given.cubes,
            budget=given.budget or DEFAULT_BUDGET,
            certify=given.cert is not None,
            journal=journal,
            stop=self.stop,
            progress=self.progress,
        )

        def deliver() -> int:
            if given.statistics:
                for counter, value in answer.statistics.items():
                    tell(f"{counter}: {value}")
            if answer.certificate is not None:
                certificate = quabs.Certificate(answer.certificate)
                if given.cert == "-":
                    _print(certificate.to_bytes())
                    return TRUE if answer.truth else FALSE
                certificate.save(given.cert)
            return self.answer(answer.truth)

        return deliver

    def solve_batch(self, stack: ExitStack) -> Callable[[], int]:
        instances = folder.instances(Path(self.arguments.batch))
        client = stack.enter_context(self.cluster())
        from .batch import solve_all

        def write(line: bytes) -> None:
            # The lock keeps the program from ending in the middle of a row.
            with self.output:
                if not self.stop.is_set():
                    self.progress.clear()
                    _print(line)

        write(rows.header())
        solve_all(
            client,
            instances,
            self.arguments.timeout or BATCH_TIMEOUT,
            lambda row: write(row.to_csv()),
            lenient=self.arguments.lenient,
            stop=self.stop,
            progress=self.progress,
        )
        return lambda: 0

    def answer(self, truth: bool | None) -> int:
        word, number, status = {
            True: ("SAT", 1, TRUE),
            False: ("UNSAT", 0, FALSE),
            None: ("UNKNOWN", -1, GAVE_UP),
        }[truth]
        counts = self.counts
        line = f"s cnf {number} {counts[0]} {counts[1]}" if counts else f"r {word}"
        _print(f"{line}\n".encode())
        return status


def _print(content: bytes) -> None:
    with failing_as("write", "standard output"):
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
