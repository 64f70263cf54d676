"""The command line of `quabs-cluster`."""

import argparse
import ipaddress
import math
import re
from collections.abc import Sequence

import quabs

from .tree import DEFAULT_BUDGET

BATCH_TIMEOUT = 3600.0


def count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"`{text}` is not a positive whole number")
    return int(text)


def seconds(text: str) -> float:
    value = float(text)
    if not (value > 0 and math.isfinite(value)):
        raise argparse.ArgumentTypeError(f"`{text}` is not a positive number of seconds")
    return value


def is_protected(address: str) -> bool:
    """Whether a connection to this address uses TLS, or else stays on this machine.

    No name is looked up: the answer could differ from the one that Dask gets a moment later.
    """
    if address.startswith(("tls://", "wss://")):
        return True
    parts = re.fullmatch(r"(?:\w+://)?(?:([\w.]+)|\[([\w:]+)\])(?::\d+)?", address)
    host = (parts[1] or parts[2]) if parts else ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="quabs-cluster",
        description="Solve a hard formula, or a folder of formulas, on a Dask cluster.",
        epilog="Exit status: 10 true, 20 false, 30 gave up, 1 error, 2 bad usage; 0 for a batch.",
    )
    add = parser.add_argument
    what = parser.add_mutually_exclusive_group(required=True).add_argument
    what("formula", nargs="?", metavar="FORMULA", help="a file in any format; - is standard input")
    what("--batch", metavar="FOLDER", help="solve all formulas in a folder and print CSV")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--scheduler", metavar="ADDRESS", help="join this scheduler, such as tls://node:8786")
    where("--workers", type=count, metavar="N", help="local workers (default: one per core)")
    add("--cubes", type=count, metavar="N", help="split into at least N parts before solving")
    add(
        "--budget",
        type=seconds,
        metavar="SECONDS",
        help=f"split a part after this long, later if parts wait (default: {DEFAULT_BUDGET:g})",
    )
    add("--cert", metavar="OUT", help="write the merged certificate, in the format of the suffix")
    add("--journal", metavar="DIR", help="keep finished parts here, and resume from them")
    add(
        "--timeout",
        type=seconds,
        metavar="SECONDS",
        help=f"give up after this long; in a batch, per file (default there: {BATCH_TIMEOUT:g})",
    )
    add("--lenient", action="store_true", help="accept undeclared names, and too few clauses")
    add("-v", "--progress", action="store_true", help="print progress even without a terminal")
    add("--statistics", action="store_true", help="print counters to standard error")
    add("--tls-ca-file", metavar="FILE", help="the authority that signed the cluster's keys")
    add("--tls-cert", metavar="FILE", help="the client's TLS certificate")
    add("--tls-key", metavar="FILE", help="its private key, unless that file holds it")
    add("--insecure", action="store_true", help="join a scheduler on another host without TLS")
    add("--version", action="version", version=f"quabs-cluster {quabs.__version__}")
    arguments = parser.parse_args(words)
    for name in ("formula", "batch", "scheduler", "cert", "journal"):
        if getattr(arguments, name) == "":
            parser.error(f"the argument for the {name} is empty")
    if arguments.batch:
        for name in ("cubes", "budget", "cert", "journal", "statistics"):
            if getattr(arguments, name):
                parser.error(f"--{name} is for one formula, not for --batch")
    uses_tls = arguments.tls_ca_file or arguments.tls_cert or arguments.tls_key
    if uses_tls and not (arguments.scheduler and arguments.tls_ca_file and arguments.tls_cert):
        parser.error("TLS needs --scheduler, --tls-ca-file and --tls-cert")
    if arguments.scheduler and not (is_protected(arguments.scheduler) or arguments.insecure):
        parser.error(
            f"{arguments.scheduler} is neither tls:// nor on loopback, so whoever reaches it can "
            "run code on the cluster and on this machine; use TLS, or pass --insecure"
        )
    return arguments
