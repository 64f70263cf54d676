"""Formulas from files."""

from collections.abc import Callable
from os import PathLike

from . import _native
from ._warnings import warn


def read(
    path: str | PathLike[str], *, lenient: bool = False, parameters: int | None = None
) -> _native.Formula:
    """Reads a file in QCIR, QDIMACS, QAIGER or SMT-LIB, compressed or not.

    `lenient` accepts undeclared names in QCIR, and fewer clauses than a QDIMACS header announces.
    With `parameters`, so many first inputs of an AIGER circuit are existential, and the rest universal.
    """
    return _reported(lambda: _native.read(path, lenient, parameters), path)


def parse(
    data: bytes,
    name: str | PathLike[str] | None = None,
    *,
    lenient: bool = False,
    parameters: int | None = None,
) -> _native.Formula:
    """As `read`, for the content of such a file. Messages call it `name`."""
    return _reported(lambda: _native.parse(data, name, lenient, parameters), name)


def _reported(
    reader: Callable[[], _native.Formula], name: str | PathLike[str] | None
) -> _native.Formula:
    try:
        formula = reader()
    except _native.ReadError as error:
        message = str(error).replace("`--lenient`", "`lenient=True`")
        raise _native.ReadError(message.replace("`--parameters`", "`parameters=`")) from None
    for warning in formula.warnings:
        warn(warning if name is None else f"{name}: {warning}")
    return formula
