"""An incremental solver for quantified Boolean formulas, whose answers come with certificates.

>>> import quabs
>>> with quabs.Solver() as solver:
...     x, y = solver.forall("x"), solver.exists("y")
...     solver.add(x ^ y)
...     solver.solve(), solver.get_strategy()({x: True})
(True, {'y': False})
"""

from ._checking import Verdict, check
from ._circuit import FALSE, TRUE, Expression, Variable, all_of, any_of
from ._counting import at_least, at_most, exactly
from ._findings import Explanation, Optimum
from ._native import Certificate, Error, Formula, Interrupted, ReadError, Timeout, __version__
from ._once import Solution, solve
from ._progress import Progress
from ._reading import parse, read
from ._solver import Solver
from ._strategy import Strategy
from ._warnings import FormulaWarning
from ._words import (
    UGE,
    UGT,
    ULE,
    ULT,
    BitVecVal,
    Concat,
    Extract,
    LShR,
    RepeatBitVec,
    RotateLeft,
    RotateRight,
    SignExt,
    SRem,
    UDiv,
    URem,
    Word,
    ZeroExt,
    ite,
)

__all__ = [
    "FALSE",
    "TRUE",
    "UGE",
    "UGT",
    "ULE",
    "ULT",
    "BitVecVal",
    "Certificate",
    "Concat",
    "Error",
    "Explanation",
    "Expression",
    "Extract",
    "Formula",
    "FormulaWarning",
    "Interrupted",
    "LShR",
    "Optimum",
    "Progress",
    "ReadError",
    "RepeatBitVec",
    "RotateLeft",
    "RotateRight",
    "SRem",
    "SignExt",
    "Solution",
    "Solver",
    "Strategy",
    "Timeout",
    "UDiv",
    "URem",
    "Variable",
    "Verdict",
    "Word",
    "ZeroExt",
    "__version__",
    "all_of",
    "any_of",
    "at_least",
    "at_most",
    "check",
    "exactly",
    "ite",
    "parse",
    "read",
    "solve",
]
