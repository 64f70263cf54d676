"""The formulas in a folder, with what its `index.tsv` says, as `cargo xtask bench` finds them."""

import csv
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import quabs

from .files import failing_as

FORMULAS = {".qcir", ".qdimacs", ".dqcir", ".dqdimacs", ".qaiger", ".smt2", ".aag", ".aig"}
COMPRESSED = {".gz", ".xz", ".lzma", ".bz2", ".zst"}
EXPECTED = {
    **dict.fromkeys(("SAT", "sat", "true"), "SAT"),
    **dict.fromkeys(("UNSAT", "unsat", "false"), "UNSAT"),
    **dict.fromkeys(("unknown", "-", ""), "unknown"),
    "refuse": "refuse",
}


@dataclass(frozen=True)
class Instance:
    path: Path
    name: str
    family: str
    expected: str = "unknown"
    reference_gates: int | None = None


def instances(folder: Path) -> list[Instance]:
    """Each subfolder is a family."""
    with failing_as("read", folder):
        entries: dict[str, tuple[str, int | None]] = {
            path.relative_to(folder).as_posix(): ("unknown", None)
            for path in _files(folder, ())
            if _is_formula(path)
        }
    entries.update(_index(folder / "index.tsv"))
    if not entries:
        raise quabs.Error(f"{folder} holds no formulas")
    own_name = folder.resolve().name
    return [
        Instance(folder / name, name, name.split("/")[0] if "/" in name else own_name, *entry)
        for name, entry in sorted(entries.items())
    ]


def _files(folder: Path, above: tuple[str, ...]) -> Iterator[Path]:
    real = os.path.realpath(folder)
    if real in above:
        return
    for path in folder.iterdir():
        if path.is_dir():
            yield from _files(path, (*above, real))
        elif path.is_file() or not path.exists():
            # A broken link gets its error in a row. A pipe is left out, as reading it would hang.
            yield path


def _is_formula(path: Path) -> bool:
    if path.suffix in (".aag", ".aig"):
        # Beside a formula `f.qcir`, both `f.qcir.aag` and `f.aag` are certificates.
        formulas = ("", ".qcir", ".qdimacs", ".dqcir", ".dqdimacs", ".smt2")
        return not any(path.with_suffix(other).is_file() for other in formulas)
    plain = Path(path.stem) if path.suffix.lower() in COMPRESSED else path
    return plain.suffix.lower() in FORMULAS


def _index(path: Path) -> Iterator[tuple[str, tuple[str, int | None]]]:
    if not path.is_file():
        return
    with failing_as("read", path):
        text = path.read_text(encoding="utf-8-sig", errors="surrogateescape")
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    try:
        table = list(csv.reader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
    except csv.Error as error:
        raise quabs.Error(f"cannot read {path}: {error}") from error
    for cells in table[1:]:
        row = {key.strip(): cell.strip() for key, cell in zip(table[0], cells, strict=False)}
        if not row.get("file"):
            raise quabs.Error(f"cannot read {path}: a row lacks the column `file`")
        expected, gates = row.get("expected", ""), row.get("quabs_gates", "")
        if expected not in EXPECTED:
            raise quabs.Error(f"cannot read {path}: `{expected}` is not an expected result")
        name = row["file"].removeprefix("./")
        yield name, (EXPECTED[expected], int(gates) if gates.isdecimal() else None)
