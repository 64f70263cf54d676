"""Reading the input and guarding the output, with errors that name the path."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import quabs
from quabs import _native


@contextmanager
def failing_as(action: str, path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise quabs.Error(f"cannot {action} {path}: {error.strerror or error}") from error


def read_input(path: str) -> bytes:
    with failing_as("read", path):
        if path != "-":
            return Path(path).read_bytes()
        # A thread that waits in the buffered `sys.stdin` would hold its lock at exit.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as stream:
            return stream.readall()


def refuse_bad_certificate_path(path: str, formula: str) -> None:
    """Raises now what would otherwise go wrong after hours of work."""
    source = sys.stdin.fileno() if formula == "-" else formula
    both_exist = os.path.exists(path) and os.path.exists(source)
    if both_exist and os.path.samestat(os.stat(path), os.stat(source)):
        raise quabs.Error(f"cannot write {path}: it is the input")
    _native.check_certificate_path(path)
