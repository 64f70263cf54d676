"""Reading inputs and writing files, with errors that name the path."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import quabs

UNFINISHED = ".unfinished-"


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


def write_atomically(path: Path, content: bytes) -> None:
    with failing_as("write", path):
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=UNFINISHED)
        try:
            with open(descriptor, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(descriptor)
            os.replace(name, path)
        finally:
            Path(name).unlink(missing_ok=True)


def refuse_bad_certificate_path(path: str, formula: str) -> None:
    """Raises now what would otherwise go wrong after hours of work."""
    target = Path(path)
    with failing_as("write", path):
        if target.is_dir() or path.endswith(os.sep):
            raise quabs.Error(f"cannot write {path}: it names a folder")
        if target.exists():
            source = sys.stdin.fileno() if formula == "-" else formula
            if os.path.exists(source) and os.path.samestat(target.stat(), os.stat(source)):
                raise quabs.Error(f"cannot write {path}: it is the input")
            if not os.access(target, os.W_OK):
                raise quabs.Error(f"cannot write {path}: permission denied")
        else:
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(target))).close()
        # Saving an empty circuit under the same name applies the library's rules for suffixes.
        with tempfile.TemporaryDirectory() as folder:
            trial = os.path.join(folder, target.name)
            try:
                quabs.Certificate(b"aag 0 0 0 1 0\n1\no0 result\n").save(trial)
            except quabs.Error as error:
                raise quabs.Error(str(error).replace(trial, path)) from error
