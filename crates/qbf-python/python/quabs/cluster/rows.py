"""The result for one file of a batch, in the CSV of `cargo xtask bench`."""

from dataclasses import astuple, dataclass, fields


@dataclass(kw_only=True)
class Row:
    format: int = 1
    family: str
    file: str
    solver: str = "quabs-cluster"
    role: str = "ours"
    expected: str
    outcome: str = "unknown"
    seconds: float = 0.0
    timeout: float
    peak_mib: float = 0.0
    certificate: str | None = None
    gates: int | None = None
    check_seconds: float | None = None
    reference_gates: int | None = None
    note: str = ""
    certificate_bytes: int | None = None
    check_peak_mib: float | None = None

    def to_csv(self) -> bytes:
        return _line(astuple(self))


def header() -> bytes:
    return _line(tuple(field.name for field in fields(Row)))


def _line(values: tuple[object, ...]) -> bytes:
    # A file's name need not be UTF-8, but the table has to be.
    return (",".join(map(_cell, values)) + "\n").encode(errors="backslashreplace")


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return str(round(value, 6))
    text = "" if value is None else str(value)
    # A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    if text and (text[0] in "=+-@'" or text[0].isspace()):
        text = "'" + text
    # Quotes keep a name whole in spreadsheets that also split cells at semicolons.
    return '"' + text.replace('"', '""') + '"'
