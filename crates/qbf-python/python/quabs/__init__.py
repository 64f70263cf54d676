"""An incremental solver for quantified Boolean formulas, whose answers come with certificates.

>>> import quabs
>>> with quabs.Solver() as solver:
...     x, y = solver.forall("x"), solver.exists("y")
...     solver.add(x ^ y)
...     solver.solve(), solver.get_strategy()({x: True})
(True, {'y': False})
"""

from ._circuit import FALSE, TRUE, Expression, Variable, all_of, any_of, ite
from ._native import (
    Certificate,
    Error,
    Formula,
    Interrupted,
    ReadError,
    Timeout,
    Verdict,
    __version__,
    parse,
    read,
)
from ._once import Solution, check, solve
from ._solver import Solver
from ._strategy import Strategy

__all__ = [
    "FALSE",
    "TRUE",
    "Certificate",
    "Error",
    "Expression",
    "Formula",
    "Interrupted",
    "ReadError",
    "Solution",
    "Solver",
    "Strategy",
    "Timeout",
    "Variable",
    "Verdict",
    "__version__",
    "all_of",
    "any_of",
    "check",
    "ite",
    "parse",
    "read",
    "solve",
]
