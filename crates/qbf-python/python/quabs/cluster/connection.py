"""Starting a local cluster, or joining one whose versions match."""

import logging
import pkgutil
import signal
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, Security

import quabs

CONNECT_SECONDS = 5
LOOPBACK = "127.0.0.1"

# The standard library can look this up on a machine where quabs is missing or different.
VERSION = "quabs:__version__"

# Keys do not cover Dask's web pages, so there are none. Its HTTP servers cannot be switched off, but
# without routes they answer nothing.
LOCAL_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Nobody reads these measurements, which take a tenth of a core from the solvers.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    # Dask has glibc return freed memory at once, and the solver then spends a tenth of its time on
    # getting it back. The user's own environment takes precedence over these.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 64 << 20,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 32 << 20,
    "distributed.nanny.pre-spawn-environ.GLIBC_TUNABLES": (
        "glibc.malloc.hugetlb=1:glibc.malloc.tcache_count=256"
    ),
}


@contextmanager
def local_cluster(workers: int | None) -> Iterator[Client]:
    """A cluster of processes with one thread each, on loopback, with keys made for it alone."""
    # Workers import code from their scratch folder, and Dask's default lies in one that all users
    # of the machine share.
    with (
        tempfile.TemporaryDirectory(prefix="quabs-cluster-", ignore_cleanup_errors=True) as scratch,
        dask.config.set({**LOCAL_SETTINGS, "temporary-directory": scratch}),
    ):
        with _sigint_blocked():
            cluster = LocalCluster(  # type: ignore[no-untyped-call]
                n_workers=workers or CPU_COUNT,
                threads_per_worker=1,
                host=LOOPBACK,
                protocol="tls://",
                security=Security.temporary(),  # type: ignore[no-untyped-call]
                dashboard_address=None,
                # The scheduler runs an HTTP server even without a dashboard.
                scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
                silence_logs=logging.CRITICAL,
            )
        with cluster, Client(cluster, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            yield client


@contextmanager
def _sigint_blocked() -> Iterator[None]:
    """Ctrl-C reaches all processes of a terminal. Workers started in here leave it to us."""
    # Starting the tracker unblocks signals, so that has to happen first.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def remote_cluster(
    address: str, ca_file: str | None = None, cert: str | None = None, key: str | None = None
) -> Iterator[Client]:
    try:
        security = None
        if ca_file:
            security = Security(  # type: ignore[no-untyped-call]
                tls_ca_file=ca_file,
                tls_client_cert=cert,
                tls_client_key=key,
                require_encryption=True,
            )
        client = Client(  # type: ignore[no-untyped-call]
            address, timeout=CONNECT_SECONDS, security=security, set_as_default=False
        )
    except Exception as error:
        raise quabs.Error(f"cannot reach the scheduler {address}: {error}") from error
    with client:
        check_versions(client)
        yield client


def check_versions(client: Client) -> None:
    """The scheduler needs quabs too, because it unpickles the tasks."""
    found: dict[str, Any] = {}
    try:
        found["the scheduler"] = client.run_on_scheduler(pkgutil.resolve_name, VERSION)  # type: ignore[no-untyped-call]
    except (ImportError, AttributeError) as error:
        found["the scheduler"] = error
    for address, version in client.run(pkgutil.resolve_name, VERSION, on_error="return").items():
        found[f"the worker {address}"] = version
    for who, version in found.items():
        if isinstance(version, OSError):
            # This worker has just died, and Dask will drop it.
            continue
        if isinstance(version, BaseException):
            raise quabs.Error(f"{who} cannot load quabs: {version}")
        if version != quabs.__version__:
            raise quabs.Error(f"{who} has quabs {version}, but the client {quabs.__version__}")


def silence_dask() -> None:
    """The program reports what goes wrong in its own words, without Dask's tracebacks."""
    for name in ("distributed", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", message="Sending large graph")
