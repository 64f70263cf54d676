"""How a long call is going."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple


class Engine(NamedTuple):
    """One engine at work. It counts `steps` of its own `unit`, and `memory` is in bytes."""

    name: str
    seconds: float
    steps: int
    unit: str
    memory: int


@dataclass(frozen=True)
class Progress:
    """The state of a running call. It prints as one line. `memory` is the process's, in bytes."""

    seconds: float
    memory: int
    engines: list[Engine]
    _line: str = field(repr=False)

    def __str__(self) -> str:
        return self._line


def relay(on_progress: Callable[[Progress], object]) -> Callable[..., object]:
    """A function that the native module can call with plain values."""
    return lambda seconds, memory, engines, line: on_progress(
        Progress(seconds, memory, [Engine(*each) for each in engines], line)
    )
