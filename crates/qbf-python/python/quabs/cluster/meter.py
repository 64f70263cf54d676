"""The real times of solving, checking and splitting parts, which a simulation rests on."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import quabs
from quabs import _native

from .checking import checked_truth
from .tree import Cube


@dataclass
class Measurement:
    """A part's time if `truth` is known, and otherwise a time that was not enough."""

    seconds: float
    truth: bool | None = None
    certificate: bytes = b""
    check_seconds: float = 0.0


class Meter:
    """Measures on demand and remembers. Past `deadline` it raises `quabs.Timeout`."""

    def __init__(self, formula: quabs.Formula) -> None:
        self.formula = formula
        self.deadline = math.inf
        self._parts: dict[str, Measurement] = {}
        self._splits: dict[str, tuple[tuple[int, bool] | None, float]] = {}

    def left(self) -> float:
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise quabs.Timeout("the time for measuring is used up")
        return left

    def split(self, cube: Cube) -> tuple[tuple[int, bool] | None, float]:
        if str(cube) not in self._splits:
            self.left()
            start = time.monotonic()
            choice = _native.choose_split(self.formula, cube)
            self._splits[str(cube)] = choice, time.monotonic() - start
        return self._splits[str(cube)]

    def known(self, cube: Cube, rival: int = 0) -> Measurement:
        """What has been measured so far."""
        return self._parts.get(f"{cube} {rival}", Measurement(0.0))

    def part(self, cube: Cube, limit: float, rival: int = 0) -> Measurement:
        known = self.known(cube, rival)
        if known.truth is None and known.seconds < limit:
            known = self._parts[f"{cube} {rival}"] = self._measure(cube, limit, rival)
        return known

    def _measure(self, cube: Cube, limit: float, rival: int) -> Measurement:
        allowed = min(limit, self.left())
        start = time.monotonic()
        part = _native.part(self.formula, cube) if cube else self.formula
        try:
            certificate = _native.Attempt(part, rival).certify(allowed)
        except quabs.Timeout:
            if allowed < limit:
                raise
            return Measurement(limit)
        solved = time.monotonic()
        truth = checked_truth(part, certificate, self.left())
        if truth is None:
            raise quabs.Timeout("the time for measuring is used up")
        return Measurement(solved - start, truth, certificate, time.monotonic() - solved)
