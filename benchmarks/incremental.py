"""Compares incremental solving with solving afresh and with DepQBF, on the same calls.

Only the calls that solve are timed. An invalid certificate, or a disagreement with solving afresh,
ends the run. A verdict of DepQBF that a checked certificate refutes is counted.
See docs/benchmarks.md for the workloads.
"""

import argparse
import ctypes
import lzma
import math
import random
import re
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import quabs

Clause = list[int]


@dataclass
class Call:
    """The changes before a call, in the order of these fields."""

    pops: bool = False
    #: The level of each new variable.
    variables: dict[int, int] = field(default_factory=dict)
    #: For each new gate its kind and operands. Gates are numbered as variables are.
    gates: dict[int, tuple[str, Clause]] = field(default_factory=dict)
    pushes: bool = False
    clauses: list[Clause] = field(default_factory=list)
    assumptions: Clause = field(default_factory=list)


class Ours:
    def __init__(self, limit: int) -> None:
        self.solver, self.limit = quabs.Solver(), limit
        self.gates: dict[int, quabs.Expression] = {}

    def circuit(self, literal: int) -> quabs.Expression:
        number = abs(literal)
        node = self.gates[number] if number in self.gates else quabs.Variable(number)
        return node if literal > 0 else ~node

    def change(self, call: Call) -> None:
        if call.pops:
            self.solver.pop()
        for variable, level in call.variables.items():
            (self.solver.forall if level % 2 else self.solver.exists)(variable, level)
        for gate, (kind, operands) in call.gates.items():
            self.gates[gate] = quabs.Expression(kind, map(self.circuit, operands))
        if call.pushes:
            self.solver.push()
        if self.gates:
            for clause in call.clauses:
                self.solver.add(quabs.any_of(map(self.circuit, clause)))
        else:
            self.solver.append_formula(call.clauses)

    def solve(self, assumptions: Clause) -> bool | None:
        return self.solver.solve_limited(assumptions, timeout=self.limit)


class Afresh(Ours):
    """A new solver for each call, which gets the assumptions as unit clauses where it can."""

    def change(self, call: Call) -> None:
        super().change(call)
        formula = self.solver.get_formula()
        self.fresh = quabs.Solver(formula)
        self.has_units = formula.blocks[0][0] == "exists"
        if self.has_units:
            self.fresh.append_formula([[literal] for literal in call.assumptions])

    def solve(self, assumptions: Clause) -> bool | None:
        # Freeing the search counts, as it does in the incremental solver's next call.
        with self.fresh as fresh:
            return fresh.solve_limited([] if self.has_units else assumptions, timeout=self.limit)


class DepQBF:
    """Through its own incremental interface. Gates become clauses outside all frames."""

    def __init__(self, library: Path, limit: int) -> None:
        self.library, self.limit = ctypes.CDLL(str(library.resolve())), limit
        self.library.qdpll_create.restype = ctypes.c_void_p
        self.handle = ctypes.c_void_p(self.library.qdpll_create())
        self.levels: list[int] = []
        self.do("configure", b"--dep-man=simple")
        self.do("configure", b"--incremental-use")

    def do(self, function: str, *arguments: int | bytes) -> int:
        result: int = getattr(self.library, f"qdpll_{function}")(self.handle, *arguments)
        return result

    def add(self, clauses: list[Clause]) -> None:
        for literal in chain.from_iterable([*clause, 0] for clause in clauses):
            self.do("add", literal)

    def change(self, call: Call) -> None:
        self.do("reset")
        if call.pops:
            self.do("pop")
        # Only formulas with two blocks have gates.
        variables = call.variables | dict.fromkeys(call.gates, 2)
        for variable, level in sorted(variables.items(), key=lambda entry: entry[1]):
            if level not in self.levels:
                self.levels.append(level)
                self.do("new_scope", 1 if level % 2 else -1)
                self.do("add", 0)
            self.do("add_var_to_scope", variable, self.levels.index(level) + 1)
        for gate, (kind, operands) in call.gates.items():
            if kind == "xor":
                a, b = operands
                self.add([[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]])
            else:
                sign = 1 if kind == "and" else -1
                self.add([[-sign * gate, sign * operand] for operand in operands])
                self.add([[sign * gate, *(-sign * operand for operand in operands)]])
        if call.pushes:
            self.do("push")
        self.add(call.clauses)

    def solve(self, assumptions: Clause) -> bool | None:
        self.do("configure", b"--max-secs=%d" % self.limit)
        for literal in assumptions:
            self.do("assume", literal)
        return {10: True, 20: False}.get(self.do("sat"))


def literals(rng: random.Random, variables: list[int], count: int) -> Clause:
    return [rng.choice((v, -v)) for v in rng.sample(variables, min(count, len(variables)))]


def small_changes(first: Call, rng: random.Random, count: int, anywhere: bool) -> Iterator[Call]:
    """Each call has new assumptions, a clause in a new frame, or one frame less."""
    outermost = min(first.variables.values())
    outer = [variable for variable, level in first.variables.items() if level == outermost]
    depth = 0
    yield first
    for _ in range(count - 1):
        if rng.random() < 1 / 3:
            yield Call(assumptions=literals(rng, outer, rng.randint(1, 3)))
        elif rng.random() < depth / 6:
            depth -= 1
            yield Call(pops=True)
        else:
            depth += 1
            clause = literals(rng, list(first.variables) if anywhere else outer, 3)
            yield Call(pushes=True, clauses=[clause])


def read_qdimacs(path: Path) -> Call:
    data = path.read_bytes()
    call, level = Call(), 0
    for line in (lzma.decompress(data) if path.suffix == ".xz" else data).decode().splitlines():
        words = line.split()
        if words and words[0] in ("e", "a"):
            level += level % 2 != (words[0] == "a")
            call.variables |= dict.fromkeys(map(int, words[1:-1]), level)
        elif words and words[0] not in ("c", "p"):
            call.clauses.append(list(map(int, words[:-1])))
    free = {abs(literal) for literal in chain.from_iterable(call.clauses)} - set(call.variables)
    call.variables |= dict.fromkeys(sorted(free), 0)
    return call


def random_clauses(rng: random.Random) -> Call:
    """46 to 72 variables in three to five blocks, near the threshold between true and false."""
    blocks = range(first := rng.randrange(2), 5 if first else rng.choice((3, 5)))
    levels = [level for level in blocks for _ in range(6 if level % 2 else 20)]
    call = Call(variables=dict(enumerate(levels, 1)))
    own, other = ([v for v, at in call.variables.items() if at % 2 == side] for side in (0, 1))
    for _ in range(int(len(own) * rng.uniform(3.5, 6))):
        call.clauses.append(literals(rng, own, 3) + literals(rng, other, 1))
    return call


def growing_bound(game: Path, memory: str, last: int) -> Iterator[Call]:
    """Each bound shares its variables and gates with those before it, and has a frame for its goal."""
    numbers: dict[object, int] = {}
    for steps in range(2, last + 1):
        command = ["qbf-petri", "encode", str(game), "-n", str(steps), "-b", memory]
        text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        call = Call(pops=steps > 2, pushes=True)
        names: dict[str, int] = {}
        for gate, kind, inside in re.findall(r"^(?:(\w+) = )?(\w+)\((.*)\)$", text, re.MULTILINE):
            words = inside.replace(",", " ").split()
            if kind == "output":
                output = words[0]
                continue
            operands = [names[word] for word in words] if gate else []
            for name in [gate] if gate else words:
                key = (kind, *operands) if gate else name
                if key not in numbers:
                    numbers[key] = len(numbers) + 1
                    if gate:
                        call.gates[numbers[key]] = kind, operands
                    else:
                        call.variables[numbers[key]] = int(kind == "forall")
                names[name], names[f"-{name}"] = numbers[key], -numbers[key]
        call.clauses = [[names[output]]]
        yield call


def compare(calls: list[Call], given: argparse.Namespace) -> str:
    """The solvers take turns. One that has used up its time stays out from then on."""
    ours = Ours(given.timeout)
    solvers: dict[str, Ours | DepQBF] = {"incremental": ours, "afresh": Afresh(given.timeout)}
    if given.depqbf:
        solvers["DepQBF"] = DepQBF(given.depqbf, given.timeout)
    seconds, answered, true = dict.fromkeys(solvers, 0.0), dict.fromkeys(solvers, 0), 0
    refuted = 0
    for index, call in enumerate(calls):
        verdicts = {}
        for name, solver in solvers.items():
            if seconds[name] < given.timeout and answered[name] == index:
                solver.change(call)
                start = time.perf_counter()
                verdict = solver.solve(call.assumptions)
                seconds[name] += time.perf_counter() - start
                if verdict is not None:
                    verdicts[name] = verdict
                    answered[name] += 1
        differ = len(set(verdicts.values())) > 1
        own = {verdict for name, verdict in verdicts.items() if name != "DepQBF"}
        if len(own) > 1 or (differ and "incremental" not in verdicts):
            raise SystemExit(f"call {index}: {verdicts}")
        true += any(own)
        refuted += differ
        if "incremental" in verdicts and (differ or index % math.ceil(len(calls) / 20) == 0):
            formula, certificate = ours.solver.get_formula(), ours.solver.get_certificate()
            winner = "exists" if verdicts["incremental"] else "forall"
            if quabs.check(formula, certificate, call.assumptions).winner != winner:
                raise SystemExit(f"call {index}: the certificate is invalid")
    times = ", ".join(f"{name} {seconds[name]:.3f} s for {answered[name]}" for name in solvers)
    wrong = f", {refuted} of them refuted" if refuted else ""
    return f"{len(calls)} calls, {true} true; {times}{wrong}; {ours.solver.accum_stats()}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--depqbf", type=Path, help="DepQBF's shared library")
    add("--timeout", type=int, default=60, help="seconds for each solver on each workload")
    add("--calls", type=int, default=1000, help="for --changes and --random")
    add("--anywhere", action="store_true", help="new clauses have variables of any block")
    add("--changes", type=Path, nargs="+", default=[], metavar="QDIMACS")
    add("--random", type=int, default=0, metavar="SEEDS", help="changes to random formulas")
    add("--petri", nargs=3, action="append", default=[], metavar=("GAME", "MEMORY", "STEPS"))
    given = parser.parse_args()
    for path in given.changes:
        calls = small_changes(read_qdimacs(path), random.Random(0), given.calls, given.anywhere)
        print(f"{path.name}: {compare(list(calls), given)}", flush=True)
    for seed in range(given.random):
        rng = random.Random(seed)
        calls = small_changes(random_clauses(rng), rng, given.calls, given.anywhere)
        print(f"seed {seed}: {compare(list(calls), given)}", flush=True)
    for game, memory, steps in given.petri:
        calls = growing_bound(Path(game), memory, int(steps))
        print(f"{game}: {compare(list(calls), given)}", flush=True)


if __name__ == "__main__":
    main()
