"""An incremental solver for quantified Boolean formulas, whose answers come with certificates.

>>> import quabs
>>> with quabs.Solver() as solver:
...     x, y = solver.forall("x"), solver.exists("y")
...     solver.add(x ^ y)
...     solver.solve(), solver.get_strategy()({x: True})
(True, {'y': False})
"""

from ._checking import Verdict, check
from ._circuit import FALSE, TRUE, Expression, Variable, all_of, any_of, ite
from ._native import Certificate, Error, Formula, Interrupted, ReadError, Timeout, __version__
from ._once import Solution, solve
from ._progress import Progress
from ._reading import parse, read
from ._solver import Solver
from ._strategy import Strategy
from ._warnings import FormulaWarning

__all__ = [
    "FALSE",
    "TRUE",
    "Certificate",
    "Error",
    "Expression",
    "Formula",
    "FormulaWarning",
    "Interrupted",
    "Progress",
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
