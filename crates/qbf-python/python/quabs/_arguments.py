"""The kinds of plain values that callers pass, and the refusal of their look-alikes.

Python lets `True` pass for 1, a string for a list, and a dictionary for its keys. Each of those
would give an answer for a formula that the caller did not mean.
"""

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import TypeVar

from . import _native

T = TypeVar("T")


def refusal(expected: str, found: object, advice: str = "") -> TypeError:
    message = f"expected {expected}, found the {type(found).__name__} {reprlib.repr(found)}"
    return TypeError(f"{message}; {advice}" if advice else message)


def unknown_name(name: str, known: list[str]) -> _native.Error:
    nearest = _native.nearest(name, known)
    advice = "" if nearest is None else f"; is {nearest!r} meant?"
    return _native.Error(f"{name!r} is not declared{advice}")


def as_integer(value: object, expected: str) -> int:
    """Takes NumPy's integers too, but no truth value and no float."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise refusal(expected, value)
    return int(value)


def as_bit(value: object) -> bool:
    """Takes `False`, `True`, 0 and 1, also NumPy's. To Python, "0" and -1 would both be true."""
    is_numpy_bool = getattr(value, "dtype", None) == "bool" and getattr(value, "ndim", None) == 0
    if is_numpy_bool or (isinstance(value, Integral) and int(value) in (0, 1)):
        return bool(value)
    raise refusal("True, False, 0 or 1", value)


def as_name(value: object) -> str:
    """A number is named by its digits."""
    if not isinstance(value, str):
        if (number := as_integer(value, "a name or a number")) <= 0:
            raise _native.Error(f"{number} is not a variable")
        return str(number)
    name = str(value)
    if not name or not name.isprintable() or name != name.strip():
        raise ValueError(f"{name!r} cannot be the name of a variable in a certificate")
    return name


def as_items(values: Iterable[T], expected: str, advice: str = "") -> Iterable[T]:
    """Refuses a single value, text, and a mapping, whose values a loop would drop."""
    if type(values) is list:
        return values
    if isinstance(values, str | bytes | bytearray | Mapping):
        raise refusal(expected, values, advice)
    try:
        return iter(values)
    except TypeError:
        raise refusal(expected, values, advice) from None
