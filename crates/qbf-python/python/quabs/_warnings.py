"""What the programs print as warnings."""

import inspect
import warnings


class FormulaWarning(UserWarning):
    """The formula is read as its standard says, but may not be the one that was meant."""

    __module__ = "quabs"


def warn(message: str) -> None:
    """Blames the first caller outside the package, since filters go by that line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FormulaWarning, stacklevel=level)
