"""The meaning of SMT-LIB, against z3. The checker shares the translation, so it cannot test that.

`SCRIPTS` sets the number of random scripts.
"""

import itertools
import os
import random
import re
import subprocess
from pathlib import Path

import pytest

z3 = pytest.importorskip("z3")

SAME = [
    "and",
    "or",
    "xor",
    "nand",
    "nor",
    "xnor",
    "add",
    "sub",
    "mul",
    "udiv",
    "urem",
    "sdiv",
    "srem",
    "smod",
    "shl",
    "lshr",
    "ashr",
]
RELATIONS = [
    "ult",
    "ule",
    "ugt",
    "uge",
    "slt",
    "sle",
    "sgt",
    "sge",
    "uaddo",
    "saddo",
    "usubo",
    "ssubo",
    "umulo",
    "smulo",
    "sdivo",
]


def ours(script):
    command = [Path(os.environ["QUABS_BUILD"]) / "quabs", "smt", "--check", "--threads=1"]
    run = subprocess.run(command, input=script, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout[-1000:] + run.stderr
    return run.stdout


def theirs(script):
    return z3.Z3_eval_smtlib2_string(z3.main_ctx().ref(), "(reset)" + script)


def applications(x, y, width):
    yield from (f"(bv{name} {x} {y})" for name in [*SAME, *RELATIONS, "comp"])
    yield from (f"({name} {x} {y})" for name in ("concat", "=", "distinct"))
    yield from (f"(bv{name} {x})" for name in ("not", "neg", "nego"))
    yield f"((_ extract {width - 1} {width // 2}) {x})"
    for name in "zero_extend", "sign_extend", "rotate_left", "rotate_right":
        yield from (f"((_ {name} {count}) {x})" for count in (0, 1, width + 2))
    yield f"((_ repeat 3) {x})"


@pytest.mark.parametrize("width", [1, 2, 3, 4, 32, 65])
def test_every_operator(width):
    rng, sort = random.Random(width), f"(_ BitVec {width})"
    pairs = list(itertools.product(range(1 << width), repeat=2)) if width <= 4 else []
    for _ in range(0 if pairs else 40):
        sizes = rng.choices([0, 1, 6, width // 2, width], k=2)
        pairs.append([rng.getrandbits(size) * rng.choice([1, -1]) % 2**width for size in sizes])
    script = f"(declare-const x {sort}) (declare-const y {sort})"
    for pair in pairs:
        a, b = (f"(_ bv{value} {width})" for value in pair)
        # Each mix of variables and constants takes other rules of rewriting.
        terms = [it for x in ("x", a) for y in ("y", b) for it in applications(x, y, width)]
        script += f"(push) (assert (and (= x {a}) (= y {b}))) (check-sat)"
        script += "".join(f"(get-value ({term}))" for term in terms) + "(pop)"
    results = [
        re.findall(r"(#\w+|true|false)\)\)$", run(script), re.MULTILINE) for run in (ours, theirs)
    ]
    numbers = [[int("0" + it[1:], 0) if it[0] == "#" else it for it in run] for run in results]
    assert len(numbers[0]) == script.count("get-value")
    assert numbers[0] == numbers[1]


class Generator:
    """Terms over a list of names with their widths. The width 0 stands for `Bool`."""

    def __init__(self, seed):
        self.rng, self.functions = random.Random(seed), []
        self.widths = [0, *self.rng.choices([1, 2, 3], k=2)]

    def variables(self):
        return {
            name: self.rng.choice(self.widths)
            for name in self.rng.sample("abcxy", self.rng.randint(1, 2))
        }

    def script(self):
        constants = self.variables()
        text = "".join(f"(declare-const {name} {sort(width)})" for name, width in constants.items())
        for name in "fg"[: self.rng.randint(0, 2)]:
            parameters, width = self.variables(), self.rng.choice(self.widths)
            body = self.term(width, constants | parameters, 3)
            text += f"(define-fun {name} ({binders(parameters)}) {sort(width)} {body})"
            self.functions.append((name, list(parameters.values()), width))
        text += "".join(
            f"(assert {self.term(0, constants, 3)})" for _ in range(self.rng.randint(0, 1))
        )
        return f"{text} (assert {self.quantified(constants, 4)})", list(constants)

    def quantified(self, scope, depth):
        bound = self.variables()
        body = self.term(0, scope | bound, depth - 1)
        if self.rng.random() < 0.4:
            name, width = self.rng.choice([*(scope | bound).items()])
            equation = f"(= {name} {self.term(width, scope | bound, depth - 2)})"
            body = f"({self.rng.choice(['and', '=>'])} {equation} {body})"
        return f"({self.rng.choice(['exists', 'forall'])} ({binders(bound)}) {body})"

    def term(self, width, scope, depth):
        rng, names = self.rng, [name for name in scope if scope[name] == width]

        def below(width, count=1):
            return " ".join(self.term(width, scope, depth - 1) for _ in range(count))

        if depth <= 0 or rng.random() < 0.1:
            constant = (
                f"(_ bv{rng.getrandbits(width)} {width})"
                if width
                else rng.choice(["true", "false"])
            )
            return rng.choice([constant, *names * 4])
        other, kind = rng.choice(self.widths[1:]), rng.randrange(12)
        if kind == 0:
            return f"(ite {below(0)} {below(width, 2)})"
        if kind == 1:
            bound = self.variables()
            pairs = " ".join(f"({name} {below(bound[name])})" for name in bound)
            return f"(let ({pairs}) {self.term(width, scope | bound, depth - 1)})"
        if kind < 4 and (fitting := [it for it in self.functions if it[2] == width]):
            name, parameters, _ = rng.choice(fitting)
            return f"({name} {' '.join(map(below, parameters))})"
        if width == 0:
            return rng.choice([
                lambda: self.quantified(scope, depth),
                lambda: f"(not {below(0)})",
                lambda: f"({rng.choice(['and', 'or', '=>', 'xor', '=', 'distinct'])} {below(0, rng.randint(2, 3))})",
                lambda: f"({rng.choice(['=', '=', 'distinct'])} {below(other, 2)})",
                lambda: f"(bv{rng.choice(RELATIONS[:8])} {below(other, 2)})",
            ])()  # fmt: skip
        low = rng.randrange(other + 1)
        return rng.choice([
            lambda: f"(bv{rng.choice(SAME)} {below(width, 2)})",
            lambda: f"(bv{rng.choice(['add', 'sub', 'mul'])} {below(width, 2)})",
            lambda: f"({rng.choice(['bvnot', 'bvneg', '(_ rotate_left 1)'])} {below(width)})",
            lambda: f"((_ extract {low + width - 1} {low}) (concat {below(other)} {below(width)}))",
            lambda: f"((_ extract {width - 1} 0) ((_ sign_extend {width}) {below(other)}))",
        ])()  # fmt: skip


def sort(width):
    return f"(_ BitVec {width})" if width else "Bool"


def binders(variables):
    return " ".join(f"({name} {sort(width)})" for name, width in variables.items())


def test_quantified_scripts_and_their_models():
    verdicts = {"sat": 0, "unsat": 0}
    for seed in range(int(os.environ.get("SCRIPTS", "300"))):
        script, constants = Generator(seed).script()
        verdict, model = ours(f"{script} (check-sat) (get-value ({' '.join(constants)}))").split(
            "\n", 1
        )
        if verdict == "sat":
            script += "".join(f"(assert (= {it}))" for it in re.findall(r"\((\w [#\w]+)\)", model))
            assert script.count("(assert (= ") >= len(constants)
        assert theirs(script + "(check-sat)").strip() == verdict, (seed, script)
        verdicts[verdict] += 1
    assert min(verdicts.values()) > sum(verdicts.values()) / 5


def test_two_uses_of_one_quantifier_do_not_capture_each_other():
    head = """(declare-const c (_ BitVec 4)) (declare-const d (_ BitVec 4))
        (define-fun even ((a (_ BitVec 4))) Bool (exists ((x (_ BitVec 4))) (= a (bvadd x x))))
        (define-fun fits ((a (_ BitVec 4))) Bool
            (exists ((x (_ BitVec 4))) (and (= x #x3) (bvult a x))))"""
    for body, verdict in [
        ("(= false (exists ((b Bool)) b) true)", "unsat"),
        ("(and (fits c) (= (fits c) (bvult d #x3)))", "sat"),
        ("(and (fits c) (xor (fits c) (bvult c #x3)))", "unsat"),
        ("(and (fits c) (not (fits d)))", "sat"),
        ("(and (fits c) (not (fits d)) (bvule d c))", "unsat"),
        ("(and (fits c) (xor (fits #x1) (fits d)))", "sat"),
        ("(and (even c) (not (even (bvadd c #x2))))", "unsat"),
        ("(even (ite (even c) #x1 c))", "unsat"),
    ]:
        assert ours(f"{head} (assert {body}) (check-sat)").strip() == verdict, body
    script = Generator(625).script()[0] + "(check-sat)"
    assert ours(script) == theirs(script).strip() + "\n"
