"""`quabs.cluster` on real scheduler and worker processes, on loopback.

QUABS_CLUSTER_SEEDS sets the number of random formulas.
"""

import csv
import io
import json
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

pytest.importorskip("distributed")

import psutil

import quabs
from quabs.cluster import connection, folder, simulate
from quabs.cluster.batch import solve_all
from quabs.cluster.journal import Journal
from quabs.cluster.search import solve

PROGRAM = [sys.executable, "-m", "quabs.cluster"]
TRUE = b"#QCIR-G14\nforall(a)\nexists(b)\noutput(g)\ng = xor(a, b)\n"
FALSE = b"p cnf 2 2\ne 1 0\na 2 0\n1 2 0\n-1 -2 0\n"

# This runs on a worker. It counts the calls of the solver, and spoils all but the first few.
FAULT = """
import os, time, quabs
from quabs.cluster import worker
real = worker.__dict__.setdefault("real_certify", worker.certify)
worker.calls = worker.stuck = 0

def lie(solver, timeout):
    lines = quabs.Certificate(real(solver, timeout)).to_bytes().split(b"\\n")
    inputs, _, outputs = map(int, lines[0].split()[2:5])
    for index in range(1 + inputs, 1 + inputs + outputs):
        lines[index] = b"%d" % (int(lines[index]) ^ 1)
    return b"\\n".join(lines)

def hang(solver, timeout):
    worker.stuck += 1
    try:
        while True:
            real(solver, None)
            time.sleep(0.01)
    finally:
        worker.stuck -= 1

def slow(solver, timeout):
    return hang(solver, timeout) if timeout is None else real(solver, 0)

def exhaust(solver, timeout):
    raise MemoryError

def certify(solver, timeout):
    worker.calls += 1
    is_spoiled = after < worker.calls <= until
    return (globals()[fault] if is_spoiled else real)(solver, timeout)

worker.certify = certify
"""


def inject(client, fault, workers=None, after=0, until=10**9):
    client.run(exec, FAULT, {"fault": fault, "after": after, "until": until}, workers=workers)


def counter(client, name):
    return client.run(eval, f"__import__('sys').modules['quabs.cluster.worker'].{name}", {})


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def run(*words, **options):
    command = [*PROGRAM, *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=90, check=False, **options
    )


@contextmanager
def started(*words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(list(map(str, words)), start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def copies(count):
    """A true formula in which each of the first splits needs both branches."""
    numbers = range(count)
    lines = [
        "#QCIR-G14",
        f"forall({', '.join(f'x{i}' for i in numbers)})",
        f"exists({', '.join(f'y{i}' for i in numbers)})",
        "output(g)",
        *(f"g{i} = xor(x{i}, y{i})" for i in numbers),
        f"g = and({', '.join(f'g{i}' for i in numbers)})",
    ]
    return "\n".join([*lines, ""]).encode()


def random_formula(seed):
    """The text, the truth by brute force, and the block of each variable."""
    rng = random.Random(seed)
    first = rng.randrange(2)
    blocks = [block for block in range(rng.randint(3, 6)) for _ in range(rng.randint(1, 2))]
    lines = ["#QCIR-G14"]
    for block in sorted(set(blocks)):
        names = ", ".join(f"n{i}" for i, other in enumerate(blocks) if other == block)
        lines.append(f"{('forall', 'exists')[(block + first) % 2]}({names})")
    rows = range(2 ** len(blocks))
    everything = (1 << len(rows)) - 1
    tables = [sum(1 << row for row in rows if row >> i & 1) for i in range(len(blocks))]
    unused, gates = list(range(len(blocks))) * 3, []
    while len(unused) > 1:
        rng.shuffle(unused)
        operands = [(unused.pop(), rng.random() < 0.5) for _ in range(2)]
        a, b = (tables[i] ^ (everything if negated else 0) for i, negated in operands)
        kind, table = rng.choice([("and", a & b), ("or", a | b), ("xor", a ^ b)])
        text = ", ".join(f"{'-' if negated else ''}n{i}" for i, negated in operands)
        gates.append(f"n{len(tables)} = {kind}({text})")
        unused.append(len(tables))
        tables.append(table)
    values = [bool(tables[-1] >> row & 1) for row in rows]
    for block in reversed(blocks):
        combine, half = (all, any)[(block + first) % 2], len(values) // 2
        values = [combine(pair) for pair in zip(values[:half], values[half:], strict=True)]
    text = "\n".join([*lines, f"output(n{len(tables) - 1})", *gates, ""])
    return text.encode(), values[0], {f"n{i}": block for i, block in enumerate(blocks)}


def assert_proves(data, certificate, truth):
    verdict = quabs.check(quabs.parse(data), certificate)
    assert verdict.valid and verdict.truth == truth, str(verdict)


@pytest.fixture(scope="module")
def cluster():
    with connection.local_cluster(2) as client:
        yield client


@pytest.fixture
def client(cluster):
    cluster.wait_for_workers(2, timeout=60)
    inject(cluster, "real")
    return cluster


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "copies.qcir"
    path.write_bytes(copies(6))
    return path


def test_seeded_formulas_agree_with_brute_force(client):
    def try_seed(seed):
        data, truth, blocks = random_formula(seed)
        answer = solve(client, data, cubes=2 + seed % 15, certify=True)
        assert answer.truth == truth, f"seed {seed}"
        assert_proves(data, answer.certificate, truth)
        assert b"hints 3" in answer.certificate, f"seed {seed}: the proof is missing"
        names = quabs.parse(data).names
        return truth, max(len({blocks[names[v]] for v, _ in cube}) for cube in answer.cubes)

    results = [try_seed(seed) for seed in range(int(os.environ.get("QUABS_CLUSTER_SEEDS", "20")))]
    deep = [truth for truth, blocks in results if blocks > 1]
    print(f"{len(results)} formulas; {len(deep)} split in several blocks, {sum(deep)} of them true")
    assert set(deep) == {False, True} and len(deep) > len(results) / 2


def test_the_number_of_cubes_is_solved_apart_as_far_as_there_are_variables(client):
    answer = solve(client, copies(6), cubes=11, certify=True)
    assert len(answer.cubes) == sum(counter(client, "calls").values()) == 11
    assert_proves(copies(6), answer.certificate, True)
    assert solve(client, TRUE, cubes=1000).truth
    assert solve(client, TRUE, cubes=1).cubes == [[]]
    assert solve(client, b"p cnf 0 0\n", cubes=4).truth


def test_parts_over_budget_are_split_and_the_whole_formula_is_then_stopped(client):
    inject(client, "slow", until=2)
    answer = solve(client, copies(8), cubes=2, certify=True)
    assert answer.statistics["parts_over_budget"] >= 2 and len(answer.cubes) >= 4
    assert answer.statistics["parts_stopped"] == 1
    assert_proves(copies(8), answer.certificate, True)
    wait_until(lambda: not any(counter(client, "stuck").values()))


def test_idle_workers_get_the_halves_of_a_part_that_is_still_running():
    source = """
solve_part = worker.solve_part
def choose(run, version, cube, *rest):
    worker.certify = hang if len(cube) < 2 else real
    return solve_part(run, version, cube, *rest)
worker.solve_part = choose
"""
    stop = threading.Event()
    with connection.local_cluster(4) as client, ThreadPoolExecutor() as pool:
        client.run(exec, FAULT + source, {})
        try:
            future = pool.submit(solve, client, copies(6), budget=1000, certify=True, stop=stop)
            answer = future.result(60)
        finally:
            stop.set()
    assert answer.statistics["parts_over_budget"] == 0 and min(map(len, answer.cubes)) >= 2
    assert_proves(copies(6), answer.certificate, True)


def test_a_rival_can_decide(client, monkeypatch):
    monkeypatch.setattr("quabs.cluster.search.rivals", lambda _: range(1, 2))
    source = """
import quabs.cluster.worker as w
attempt = w._attempt
w._attempt = lambda *given: attempt(*given) if given[-1] else w.Report("stopped")
w.restore = lambda: setattr(w, "_attempt", attempt)
"""
    client.run(exec, source, {})
    try:
        answer = solve(client, copies(6), certify=True)
    finally:
        counter(client, "restore()")
    assert answer.cubes == [[]]
    assert_proves(copies(6), answer.certificate, True)


def test_parts_that_gave_way_to_a_wrong_whole_certificate_start_again(client):
    source = """
solve_part = worker.solve_part
def choose(run, version, cube, *rest):
    worker.certify = (real if worker.calls else hang) if cube else late_lie
    try:
        return solve_part(run, version, cube, *rest)
    finally:
        worker.calls += 1
def late_lie(solver, timeout):
    while not hasattr(worker, "go"):
        time.sleep(0.01)
    return real(solver, 0) if worker.calls else lie(solver, timeout)
worker.solve_part = choose
worker.restore = lambda: setattr(worker, "solve_part", solve_part)
"""
    client.run(exec, FAULT + source, {"fault": "real"})
    stop = threading.Event()
    with ThreadPoolExecutor() as pool:
        try:
            future = pool.submit(solve, client, copies(6), budget=1000, certify=True, stop=stop)
            wait_until(lambda: any(counter(client, "stuck").values()))
            counter(client, "__dict__.update(go=1)")
            answer = future.result(60)
        finally:
            stop.set()
            counter(client, "restore()")
    assert answer.statistics["parts_stopped"] >= 1 and len(answer.cubes) >= 2
    assert_proves(copies(6), answer.certificate, True)


def test_a_part_that_runs_out_of_memory_is_split(client):
    inject(client, "exhaust", until=1)
    answer = solve(client, copies(6), cubes=2, certify=True)
    assert len(answer.cubes) > 2
    assert_proves(copies(6), answer.certificate, True)


def test_a_wrong_certificate_bars_its_worker(client, capfd):
    liar = min(client.nthreads())
    inject(client, "lie", [liar])
    answer = solve(client, copies(6), cubes=8, certify=True)
    assert_proves(copies(6), answer.certificate, True)
    assert f"{liar} returned a wrong certificate" in capfd.readouterr().err
    calls = counter(client, "calls")
    assert calls.pop(liar) >= 1 and list(calls.values()) == [8]


def test_only_wrong_certificates_give_an_error_and_no_answer(client):
    inject(client, "lie")
    with pytest.raises(quabs.Error, match="no worker is left"):
        solve(client, copies(6), cubes=4)


def test_a_killed_worker_loses_nothing_that_is_finished(client):
    victim, survivor = sorted(client.nthreads())
    inject(client, "hang", [victim])
    stop = threading.Event()
    with ThreadPoolExecutor() as pool:
        try:
            future = pool.submit(solve, client, copies(6), cubes=8, certify=True, stop=stop)
            wait_until(lambda: counter(client, "calls")[survivor] == 7)
            os.kill(client.run(os.getpid)[victim], signal.SIGKILL)
            answer = future.result(60)
        finally:
            stop.set()
    assert answer.statistics["parts_solved"] == 8
    assert_proves(copies(6), answer.certificate, True)


def test_a_part_that_kills_its_workers_is_split(client):
    def allow_failures(count):
        client.cluster.scheduler.allowed_failures = count

    victim = min(client.nthreads())
    source = "import os, quabs.cluster.worker as w; w.certify = lambda *_: os._exit(1)"
    client.run(exec, source, {}, workers=[victim])
    allow_failures(0)
    try:
        answer = solve(client, copies(6), cubes=4, certify=True)
    finally:
        allow_failures(3)
    assert len(answer.cubes) == 5
    assert_proves(copies(6), answer.certificate, True)


def test_a_killed_client_resumes_from_its_journal(client, path, tmp_path):
    journal, out = tmp_path / "journal", tmp_path / "out.aig"
    words = [path, "--scheduler", client.scheduler.address, "--cubes", 8, "--journal", journal]
    inject(client, "hang", after=2)
    with started(*PROGRAM, *words):
        wait_until(lambda: len(list(journal.glob("*.part"))) == 4)
        wait_until(lambda: all(counter(client, "stuck").values()))
    wait_until(lambda: not any(counter(client, "stuck").values()))
    inject(client, "real")
    result = run(*words, "--cert", out, "--statistics")
    assert (result.returncode, result.stdout) == (10, "r SAT\n")
    assert "parts_resumed: 4" in result.stderr
    assert sum(counter(client, "calls").values()) == 4
    assert_proves(copies(6), out.read_bytes(), True)
    assert not [name for name in client.cluster.scheduler.worker_plugins if "quabs" in name]


def test_a_journal_is_not_trusted(client, tmp_path, capfd):
    data = copies(6)
    journal = Journal(tmp_path, data)
    solve(client, data, cubes=4, journal=journal)
    first, second, *_ = sorted(tmp_path.glob("*.part"))
    first.write_bytes(b"{}\naag 0 0 0 1 0\n0\no0 result\n")
    second.write_bytes(b"")
    answer = solve(client, data, cubes=4, journal=journal, certify=True)
    assert (answer.statistics["parts_resumed"], answer.statistics["parts_solved"]) == (2, 2)
    assert_proves(data, answer.certificate, True)
    for variable in (quabs.parse(data).names.index("y0"), 10**6, -1, "x"):
        journal.record_split([], variable)
        capfd.readouterr()
        assert solve(client, data, cubes=2, journal=journal).truth
        assert "ignoring the damaged" in capfd.readouterr().err


def test_a_journal_refuses_another_formula_format_or_folder(tmp_path):
    Journal(tmp_path / "j", TRUE)
    with pytest.raises(quabs.Error, match="another formula"):
        Journal(tmp_path / "j", FALSE)
    with pytest.raises(quabs.Error, match="neither empty nor a journal"):
        Journal(tmp_path, TRUE)
    (tmp_path / "j/journal.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(quabs.Error, match="format 2, not 1"):
        Journal(tmp_path / "j", TRUE)


def test_a_batch_goes_on_after_a_bad_file(client, tmp_path):
    (tmp_path / "sub").mkdir()
    files = {"=1+1.qcir": TRUE, "=1+1.qcir.aag": b"", "bad.qcir": b"?", "sub/f.qdimacs": FALSE}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "index.tsv").write_text("file\texpected\nsub/f.qdimacs\tfalse\ngone.qcir\t-\n")
    result = run("--batch", tmp_path, "--scheduler", client.scheduler.address)
    assert (result.returncode, result.stderr) == (0, "")
    rows = {row["file"]: row for row in csv.DictReader(io.StringIO(result.stdout))}
    assert {name: (row["outcome"], row["certificate"]) for name, row in rows.items()} == {
        "'=1+1.qcir": ("SAT", "valid"),
        "bad.qcir": ("refused", ""),
        "gone.qcir": ("refused", ""),
        "sub/f.qdimacs": ("UNSAT", "valid"),
    }
    assert "bad.qcir" in rows["bad.qcir"]["note"]
    assert (rows["sub/f.qdimacs"]["family"], rows["sub/f.qdimacs"]["expected"]) == ("sub", "UNSAT")


@pytest.mark.parametrize(("liars", "row"), [(1, ("SAT", "valid")), (2, ("unknown", "invalid"))])
def test_a_batch_takes_no_verdict_from_a_wrong_certificate(client, tmp_path, liars, row):
    for number in range(4):
        (tmp_path / f"{number}.qcir").write_bytes(TRUE)
    inject(client, "lie", sorted(client.nthreads())[:liars])
    rows = []
    solve_all(client, folder.instances(tmp_path), 60, rows.append)
    assert [(row.outcome, row.certificate) for row in rows] == [row] * 4


def test_workers_with_another_version_are_refused(client):
    source = "import quabs; quabs.__version__ = version"
    client.run(exec, source, {"version": "0.0.0"})
    try:
        with pytest.raises(quabs.Error, match="has quabs 0.0.0"):
            connection.check_versions(client)
        # This is how a worker that joins after that check is found out.
        with pytest.raises(quabs.Error, match="has quabs 0.0.0"):
            solve(client, TRUE)
    finally:
        client.run(exec, source, {"version": quabs.__version__})


def test_a_signal_gives_up_and_stops_the_workers(client, path, tmp_path):
    inject(client, "hang")
    out = tmp_path / "out.aag"
    with started(*PROGRAM, path, "--scheduler", client.scheduler.address, "--cert", out) as process:
        wait_until(lambda: all(counter(client, "stuck").values()))
        process.terminate()
        assert (process.communicate(timeout=60), process.returncode) == (("r UNKNOWN\n", ""), 30)
    wait_until(lambda: not any(counter(client, "stuck").values()))
    assert not out.exists()


def test_the_local_cluster_listens_on_loopback_only(client):
    me = psutil.Process()
    hosts = [
        endpoint.laddr.ip
        for process in [me, *me.children(recursive=True)]
        for endpoint in process.net_connections()
        if endpoint.status == psutil.CONN_LISTEN
    ]
    assert len(hosts) >= 5 and set(hosts) == {"127.0.0.1"}


def test_local_workers_do_not_return_freed_memory_at_once(client):
    assert min(map(int, client.run(os.getenv, "MALLOC_TRIM_THRESHOLD_").values())) > 1 << 20


def test_the_program_starts_its_own_cluster():
    result = run("-", "--workers", 1, input=FALSE.decode())
    assert (result.returncode, result.stdout, result.stderr) == (20, "s cnf 0 2 2\n", "")


def test_the_time_limit_covers_waiting_for_input():
    reader, writer = os.pipe()
    with open(reader) as stdin, open(writer, "w"):
        result = run("-", "--timeout", 0.1, stdin=stdin)
    assert (result.returncode, result.stdout) == (30, "r UNKNOWN\n")


def test_an_unreachable_scheduler_is_an_error(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        # A port that is bound but not listening refuses connections, and nobody else can take it.
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        refusal = pytest.raises(quabs.Error, match=f"cannot reach the scheduler {address}")
        with refusal, connection.remote_cluster(address):
            pass


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["missing.qcir"], 1, "error: cannot read missing.qcir"),
        (["copies.qcir", "--cert", "no/out.aag"], 1, "error: cannot write no/out.aag"),
        (["copies.qcir", "--cert", "out.blif"], 1, "error: cannot write out.blif"),
        (["copies.qcir", "--cert", "./copies.qcir"], 1, "it is the input"),
        (["copies.qcir", "--cubes", "0"], 2, "not a positive whole number"),
        (["--batch", "missing"], 1, "error: cannot read missing"),
        (["--batch", ".", "--cubes", "2"], 2, "not for --batch"),
    ],
)
def test_bad_input_is_refused(path, words, status, message):
    result = run(*words, cwd=path.parent)
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr


def test_the_simulation_follows_the_parts_when_the_whole_formula_is_unsolved(path, capsys):
    simulation = simulate.Simulation(simulate.Meter(quabs.read(path)), 5, 60, 8)
    whole = simulate.Measurement(1000)
    simulation.run(whole)
    assert simulation.root.truth is True
    parts = len(simulation.root.leaves())
    assert parts >= 4 and f"{parts} parts merged" in simulate.describe(simulation, whole, 60)
    assert simulate.main([str(path), "--workers", "4"]) == 0
    assert capsys.readouterr().out.startswith("SIMULATION")


class ScriptedMeter(simulate.Meter):
    """Solves each part for real, but takes its time from a function of the cube and the rival."""

    def __init__(self, data, time_of):
        super().__init__(quabs.parse(data))
        self.time_of = time_of

    def split(self, cube):
        return super().split(cube)[0], 0.01

    def _measure(self, cube, limit, rival):
        needed = self.time_of(cube, rival)
        if needed > limit:
            return simulate.Measurement(limit)
        found = super()._measure(cube, 60, rival)
        return simulate.Measurement(needed, found.truth, found.certificate)


def test_simulated_workers_do_not_wait_for_the_budget_of_a_lone_hard_part():
    def time_of(cube, rival):
        return 100 if len(cube) < 10 and not any(value for _, value in cube) else 0.1

    meter = ScriptedMeter(copies(12), time_of)
    simulation = simulate.Simulation(meter, 16, 2, 8)
    simulation.run(meter.part([], 1000))
    assert simulation.now < 1 and simulation.worst_case() == 100
    merged = quabs._native.merge(meter.formula, simulation.root.certificates())
    assert_proves(copies(12), merged, True)


def test_the_quickest_rival_decides_a_simulation_whose_parts_are_no_easier():
    meter = ScriptedMeter(copies(12), lambda cube, rival: 5 if rival == 3 else 10)
    simulation = simulate.Simulation(meter, 16, 2, 8)
    whole = meter.part([], 60)
    simulation.run(whole)
    assert simulation.now == simulation.worst_case() == 5
    assert "the whole formula finishes first" in simulate.describe(simulation, whole, 60)
