"""A global solver for nonconvex mixed-integer nonlinear programs.

>>> import rsglob
>>> p = rsglob.Problem()
>>> x = p.continuous("x", 0, 4)
>>> k = p.integer("k", 0, 5)
>>> area = p.constrain(x * k <= 5)
>>> p.maximize(x**2 + 3 * k)
>>> result = p.solve(timelim=60)
>>> print(result.status, round(result.objective, 2), result[k])
optimal 19.0 1.0
"""

from _rsglob.native import VERSION as __version__
from _rsglob.native import ReadError, SolveError

from ._array import Array, array
from ._constraint import Constraint
from ._expression import Condition, Expression, Variable
from ._functions import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    ceil,
    cos,
    cosh,
    exp,
    floor,
    fmod,
    if_else,
    log,
    log10,
    logistic,
    maximum,
    minimum,
    piecewise_linear,
    precision,
    quicksum,
    signpow,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
    trunc,
)
from ._logic import all_different, all_of, any_of, between, iff, implies
from ._problem import Problem, read
from ._result import Conflict, Result, Solution, Status
from ._search import Progress

__all__ = [
    "Array",
    "Condition",
    "Conflict",
    "Constraint",
    "Expression",
    "Problem",
    "Progress",
    "ReadError",
    "Result",
    "Solution",
    "SolveError",
    "Status",
    "Variable",
    "__version__",
    "acos",
    "acosh",
    "all_different",
    "all_of",
    "any_of",
    "array",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "between",
    "ceil",
    "cos",
    "cosh",
    "exp",
    "floor",
    "fmod",
    "if_else",
    "iff",
    "implies",
    "log",
    "log10",
    "logistic",
    "maximum",
    "minimum",
    "piecewise_linear",
    "precision",
    "quicksum",
    "read",
    "signpow",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "trunc",
]
