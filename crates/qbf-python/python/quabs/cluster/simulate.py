"""Simulates large clusters from the measured times of a formula's parts.

Run it as `python -m quabs.cluster.simulate FORMULA`. Parts are really solved, one after another,
and a simulated clock then follows the rules of `quabs-cluster`. Start-up and network are left out.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Sequence

import quabs
from quabs import _native

from .arguments import count, seconds
from .checking import checked_truth
from .meter import Measurement, Meter
from .progress import warn
from .replay import Simulation
from .tree import DEFAULT_BUDGET


def describe(simulation: Simulation, whole: Measurement, check_limit: float) -> str:
    root, formula, now = simulation.root, simulation.meter.formula, simulation.now
    if root.truth is None:
        line = f"undecided at {now:.2f} s when measuring ended"
        if whole.truth is None or now == 0:
            return line
        return (
            f"{line}, so the speed-up is below {whole.seconds / now:.2f}; "
            f"runs on the whole formula give {whole.seconds / simulation.worst_case():.2f}"
        )
    least = "at least " if whole.truth is None else ""
    line = f"{now:.2f} s, speed-up {least}{whole.seconds / now:.2f}"
    if not root.children:
        return f"{line}; a run on the whole formula finishes first"
    parts = root.certificates()
    start = time.monotonic()
    merged = _native.merge(formula, parts)
    middle = time.monotonic()
    truth = checked_truth(formula, merged, check_limit)
    checked = f"{'not ' if truth is None else ''}checked in {time.monotonic() - middle:.2f} s"
    return (
        f"{line}; {len(parts)} parts merged in {middle - start:.2f} s, {_size(merged)}, {checked}"
    )


def _size(certificate: bytes) -> str:
    return f"{quabs.Certificate(certificate).gates} gates, {len(certificate)} bytes"


def simulate(given: argparse.Namespace) -> None:
    meter = Meter(_native.read(given.formula, given.lenient))
    for warning in meter.formula.warnings:
        warn(warning)
    end = meter.deadline = time.monotonic() + given.timeout
    print(f"SIMULATION from measured times of parts, not a run on a cluster: {given.formula}")
    whole = meter.part([], given.timeout / 3)
    if whole.truth is None:
        print(f"whole formula (measured): unsolved in {whole.seconds:.2f} s", flush=True)
    else:
        print(
            f"whole formula (measured): {'SAT' if whole.truth else 'UNSAT'} in "
            f"{whole.seconds:.2f} s; {_size(whole.certificate)}, "
            f"checked in {whole.check_seconds:.2f} s",
            flush=True,
        )
    for index, workers in enumerate(given.workers):
        share = max(0.0, end - time.monotonic()) / (len(given.workers) - index)
        meter.deadline = time.monotonic() + share
        simulation = Simulation(meter, workers, given.budget, given.client_cores)
        try:
            simulation.run(whole)
        except quabs.Timeout:
            # The line below says how far the simulated clock got.
            pass
        line = describe(simulation, whole, max(1.0, end - time.monotonic()))
        print(f"{workers} workers (simulated): {line}", flush=True)


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m quabs.cluster.simulate", description=__doc__)
    add = parser.add_argument
    add("formula", metavar="FORMULA")
    add("--timeout", type=seconds, default=300.0, help="seconds for all measuring (default: 300)")
    add("--workers", type=count, nargs="+", default=[16, 64, 256], help="default: 16 64 256")
    add("--budget", type=seconds, default=DEFAULT_BUDGET, help="as for quabs-cluster")
    add("--lenient", action="store_true", help="as for quabs-cluster")
    add("--client-cores", type=count, default=8, help="for splitting and checking (default: 8)")
    try:
        simulate(parser.parse_args(words))
    except quabs.Error as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
