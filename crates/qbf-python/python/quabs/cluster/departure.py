"""Tells a worker's orderly end from a crash.

Dask blames a task for every worker that leaves while running it, even if Slurm ended the job or
somebody stopped the worker. So a worker that is told to end leaves a notice with the scheduler.
"""

import asyncio
import signal
import threading
from contextlib import suppress
from functools import cache
from typing import Any

import psutil  # type: ignore[import-untyped, unused-ignore]

TOPIC = "quabs-departures"
NOTICE_SECONDS = 2
# Dask's nanny also sends SIGTERM, to a worker that uses 95 percent of its memory. That is a crash.
FULL_MEMORY = 0.9


def is_excused(client: Any, key: str) -> bool:
    """Whether a worker has ended in order while it had this task."""
    return any(key in keys for _, keys in client.get_events(TOPIC))


async def announce(worker: Any) -> None:
    keys = [key for key in worker.state.tasks if isinstance(key, str)]
    # If the scheduler is gone, nobody needs the notice.
    with suppress(OSError, asyncio.TimeoutError):
        await asyncio.wait_for(worker.scheduler.log_event(topic=TOPIC, msg=keys), NOTICE_SECONDS)


@cache
def announce_on_sigterm(worker: Any) -> None:
    """Slurm signals each process of a job, and the worker's would end before Dask could close it."""
    before = signal.getsignal(signal.SIGTERM)
    # A worker in a thread shares its process with another program, whose signals are its own.
    if threading.current_thread() is not threading.main_thread() or before == signal.SIG_IGN:
        return

    async def leave() -> None:
        try:
            limit = worker.memory_manager.memory_limit
            if not limit or psutil.Process().memory_info().rss < FULL_MEMORY * limit:
                await announce(worker)
        finally:
            signal.signal(signal.SIGTERM, before)
            signal.raise_signal(signal.SIGTERM)

    signal.signal(signal.SIGTERM, lambda *_: worker.loop.add_callback(leave))
