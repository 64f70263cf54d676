"""Formulas from files."""

from collections.abc import Callable
from os import PathLike

from . import _native
from ._warnings import warn


def read(path: str | PathLike[str], *, lenient: bool = False) -> _native.Formula:
    """Reads a file in QCIR, QDIMACS or QAIGER, compressed or not.

    `lenient` accepts undeclared names in QCIR, and fewer clauses than a QDIMACS header announces.
    """
    return _reported(lambda: _native.read(path, lenient), path)


def parse(
    data: bytes, name: str | PathLike[str] | None = None, *, lenient: bool = False
) -> _native.Formula:
    """As `read`, for the content of such a file. Messages call it `name`."""
    return _reported(lambda: _native.parse(data, name, lenient), name)


def _reported(
    reader: Callable[[], _native.Formula], name: str | PathLike[str] | None
) -> _native.Formula:
    try:
        formula = reader()
    except _native.ReadError as error:
        raise _native.ReadError(str(error).replace("`--lenient`", "`lenient=True`")) from None
    for warning in formula.warnings:
        warn(warning if name is None else f"{name}: {warning}")
    return formula
