"""Warnings and the progress line, on standard error."""

import shutil
import sys
import time

ERASE = "\r\x1b[K"


def tell(line: str) -> None:
    """Prints a line in place of the progress line."""
    sys.stderr.write(f"{ERASE if sys.stderr.isatty() else ''}{line}\n")


def warn(message: str) -> None:
    tell(f"warning: {message}")


class Progress:
    """One line that is rewritten on a terminal; in a log, if asked for, a line now and then."""

    def __init__(self, always: bool = False) -> None:
        self._terminal = sys.stderr.isatty()
        self._enabled = always or self._terminal
        self._start = time.monotonic()
        self._due = self._start + 1
        self._visible = False

    def show(self, text: str) -> None:
        now = time.monotonic()
        if not self._enabled or now < self._due:
            return
        self._due = now + (0.25 if self._terminal else 5)
        line = f"{now - self._start:.0f} s: {text}"
        if self._terminal:
            self._visible = True
            sys.stderr.write(ERASE + line[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()
        else:
            tell(line)

    def clear(self) -> None:
        if self._visible:
            self._visible = False
            sys.stderr.write(ERASE)
            sys.stderr.flush()
