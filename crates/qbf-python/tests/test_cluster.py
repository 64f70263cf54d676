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
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

pytest.importorskip("distributed")

import distributed
import psutil

import quabs
from quabs.cluster import arguments, connection, folder, simulate
from quabs.cluster.batch import solve_all
from quabs.cluster.journal import Journal
from quabs.cluster.search import solve

ROOT = Path(__file__).parents[3]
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
def joining(client, tmp_path_factory):
    """The arguments with which the program joins that cluster."""
    keys = tmp_path_factory.mktemp("keys") / "client.pem"
    keys.write_text(client.security.tls_client_cert + client.security.tls_client_key)
    return ["--scheduler", client.scheduler.address, "--tls-ca-file", keys, "--tls-cert", keys]


@contextmanager
def failures_allowed(client, count):
    client.cluster.scheduler.allowed_failures = count
    try:
        yield
    finally:
        client.cluster.scheduler.allowed_failures = 3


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
    victim = min(client.nthreads())
    source = "import os, quabs.cluster.worker as w; w.certify = lambda *_: os._exit(1)"
    client.run(exec, source, {}, workers=[victim])
    with failures_allowed(client, 0):
        answer = solve(client, copies(6), cubes=4, certify=True)
    assert len(answer.cubes) == 5
    assert_proves(copies(6), answer.certificate, True)


@pytest.mark.parametrize(
    ("end", "outcome"), [("close", "SAT"), ("SIGTERM", "SAT"), ("memory", "crashed")]
)
def test_only_a_crash_of_its_worker_counts_against_a_file(client, path, end, outcome):
    inject(client, "hang")
    rows, stop = [], threading.Event()
    with failures_allowed(client, 0), ThreadPoolExecutor() as pool:
        try:
            instances = folder.instances(path.parent)
            future = pool.submit(solve_all, client, instances, 60, rows.append, stop=stop)
            stuck = wait_until(lambda: [at for at, n in counter(client, "stuck").items() if n])
            inject(client, "real", list(set(client.nthreads()) - set(stuck)))
            nanny = next(n for n in client.cluster.workers.values() if n.worker_address in stuck)
            if end == "close":
                client.sync(nanny.restart)
            elif end == "SIGTERM":
                os.kill(nanny.pid, signal.SIGTERM)
            else:
                # This is what the nanny does to a worker that has filled its memory.
                source = "import distributed as d; [w] = d.Worker._instances; "
                source += "w.periodic_callbacks['memory_monitor'].stop(); "
                client.run(exec, source + "w.memory_manager.memory_limit = 1", {}, workers=stuck)
                os.kill(nanny.pid, signal.SIGTERM)
            future.result(60)
        finally:
            stop.set()
    assert [row.outcome for row in rows] == [outcome]


def test_a_killed_client_resumes_from_its_journal(client, joining, path, tmp_path):
    journal, out = tmp_path / "journal", tmp_path / "out.aig"
    words = [path, *joining, "--cubes", 8, "--journal", journal]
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


def test_a_batch_goes_on_after_a_bad_file(joining, tmp_path):
    (tmp_path / "sub").mkdir()
    files = {"=1+1.qcir": TRUE, "=1+1.qcir.aag": b"", "bad.qcir": b"?", "sub/f.qdimacs": FALSE}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "index.tsv").write_text("file\texpected\nsub/f.qdimacs\tfalse\ngone.qcir\t-\n")
    result = run("--batch", tmp_path, *joining)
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


def test_a_signal_gives_up_and_stops_the_workers(client, joining, path, tmp_path):
    inject(client, "hang")
    out = tmp_path / "out.aag"
    with started(*PROGRAM, path, *joining, "--cert", out) as process:
        wait_until(lambda: all(counter(client, "stuck").values()))
        process.terminate()
        assert (process.communicate(timeout=60), process.returncode) == (("r UNKNOWN\n", ""), 30)
    wait_until(lambda: not any(counter(client, "stuck").values()))
    assert not out.exists()


def assert_closed_to_strangers(process, scheduler):
    """All ports of the process and its children are on loopback, and give away nothing."""
    ports = [
        endpoint.laddr
        for member in [process, *process.children(recursive=True)]
        for endpoint in member.net_connections()
        if endpoint.status == psutil.CONN_LISTEN
    ]
    assert len(ports) >= 5 and {port.ip for port in ports} == {"127.0.0.1"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _, port in ports:
        for page in ("health", "metrics", "status", "info/main/workers.html", "json/counts.json"):
            with pytest.raises((urllib.error.URLError, ConnectionError)):
                direct.open(f"http://127.0.0.1:{port}/{page}", timeout=60)
    assert scheduler.startswith("tls://127.0.0.1:")
    others = distributed.Security.temporary()
    for address, security in (scheduler.replace("tls:", "tcp:"), None), (scheduler, others):
        with pytest.raises((OSError, distributed.comm.core.FatalCommClosedError)):
            distributed.Client(address, security=security, timeout=1, set_as_default=False)


def test_the_local_cluster_refuses_a_second_client_without_its_keys(client):
    assert_closed_to_strangers(psutil.Process(), client.scheduler.address)
    assert all(worker.startswith("tls://") for worker in client.nthreads())
    # Trusting the cluster's certificate is not enough: the cluster has to trust the client's.
    others = distributed.Security.temporary()
    others.tls_ca_file = client.security.tls_ca_file
    with pytest.raises((OSError, distributed.comm.core.FatalCommClosedError)):
        distributed.Client(client.scheduler.address, security=others, timeout=1)
    for scratch in client.run(lambda dask_worker: dask_worker.local_directory).values():
        assert Path(scratch).parents[1].stat().st_mode & 0o077 == 0
    assert solve(client, TRUE).truth


def test_the_slurm_script_of_the_manual(tmp_path):
    """The jobs run on this machine, and the formula comes only once the cluster is inspected."""
    pytest.importorskip("dask_jobqueue")
    script = (ROOT / "docs/clusters.md").read_text().split("```py\n")[1].split("```")[0]
    for old, new in ('"ib0"', '"lo"'), ("=16", "=1"), ("jobs=4", "jobs=1"):
        assert old in script
        script = script.replace(old, new)
    (tmp_path / "slurm.py").write_text(script)
    programs = {
        # The job stays a child of this test, which starts it.
        "sbatch": 'cp "$1" "$HOME/part" && mv "$HOME/part" "$HOME/job"; echo Submitted batch job 1',
        "scancel": "true",
        "quabs-cluster": f'echo "$2" >"$HOME/address"; exec {" ".join(PROGRAM)} "$@"',
    }
    for name, body in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    environment = {**os.environ, "HOME": str(tmp_path), "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    # The shell is the one ancestor of the scheduler and the worker.
    both = f"""{{ until [ -e job ]; do sleep 0.05; done; bash job; }} >log 2>&1 </dev/null &
        {sys.executable} slurm.py -"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    options = {"cwd": tmp_path, "env": environment, "start_new_session": True, **pipes}
    with subprocess.Popen(["bash", "-c", both], **options) as shell:
        try:
            log, address = tmp_path / "log", tmp_path / "address"
            wait_until(lambda: address.exists() and "Registered to" in log.read_text())
            scheduler = wait_until(address.read_text).strip()
            assert_closed_to_strangers(psutil.Process(shell.pid), scheduler)
            [private] = tmp_path.glob("tmp*")
            keys = [*tmp_path.glob(".dask-jobqueue.*"), *private.glob("tmp*")]
            assert len(keys) == 4 and all(at.stat().st_mode & 0o077 == 0 for at in [private, *keys])
            assert shell.communicate(TRUE.decode(), timeout=90)[0] == "r SAT\n"
            assert shell.returncode == 10 and not any(file.exists() for file in keys)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    "address",
    [
        *("tcp://head:8786", "head:8786", "ws://head:8786", "tcp://192.0.2.1:8786", ":8786"),
        *("tcp://0.0.0.0:8786", "tcp://[::]:8786", "tcp://localhost.example:8786"),
        *("tcp://127.0.0.1.example:8786", "tcp://127.0.0.1:1@head:8786", "tcp://tls://head:8786"),
    ],
)
def test_a_plain_scheduler_elsewhere_needs_an_option(address, capsys):
    """Only the command line is parsed, which comes before all else and uses no network."""
    with pytest.raises(SystemExit, match="2"):
        arguments.parse(["f.qcir", "--scheduler", address])
    assert "or pass --insecure" in capsys.readouterr().err
    assert arguments.parse(["f.qcir", "--scheduler", address, "--insecure"]).scheduler == address


@pytest.mark.parametrize(
    "address", ["tls://head:8786", "tcp://127.0.0.1:8786", "localhost:8786", "tcp://[::1]:8786"]
)
def test_tls_and_loopback_need_no_option(address):
    assert arguments.parse(["f.qcir", "--scheduler", address]).scheduler == address


def test_undeclared_names_need_lenient_and_draw_a_warning(joining, tmp_path):
    file = tmp_path / "free.qcir"
    file.write_bytes(b"forall(coin)\noutput(g)\ng = or(coin, cion)\n")
    result = run(file, *joining)
    assert result.returncode == 1 and "`--lenient`" in result.stderr
    result = run(file, *joining, "--lenient", "--cubes", 2)
    assert result.returncode == 10 and "warning: not declared" in result.stderr
    for options, outcome in ([], "refused"), (["--lenient"], "SAT"):
        result = run("--batch", tmp_path, *joining, *options)
        [row] = csv.DictReader(io.StringIO(result.stdout))
        assert row["outcome"] == outcome and "`cion`" in row["note"]
    assert "warning: free.qcir: not declared" in result.stderr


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
