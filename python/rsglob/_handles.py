"""From the variables and constraints that a caller passes to their positions in the native problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _rsglob import native

from ._constraint import Constraint
from ._expression import Variable


def entries(values: Any) -> NDArray[Any]:
    """One value, an array, or any other iterable, as a plain array of objects."""
    if isinstance(values, Mapping):
        raise TypeError("a dictionary would stand for its keys; pass its values()")
    is_lazy = hasattr(values, "__iter__") and not isinstance(values, np.ndarray | str)
    return np.asarray(list(values) if is_lazy else values, dtype=object)


def numbers(function: Callable[[Any], float], values: Any) -> Any:
    """The function of one value as a float, or of many as an array of their shape."""
    table = entries(values)
    results = [function(value) for value in table.flat]
    return np.array(results, dtype=float).reshape(table.shape) if table.ndim else results[0]


def column(variable: object, owner: native.Problem) -> int:
    if not isinstance(variable, Variable):
        raise TypeError(f"expected a variable, not {variable!r}")
    if variable._owner is not owner:
        raise ValueError(f"{variable!r} belongs to another problem")
    return variable._index


def row(constraint: object, owner: native.Problem) -> int:
    if not isinstance(constraint, Constraint):
        raise TypeError(f"expected a constraint that Problem.constrain returned, not {constraint!r}")
    if constraint._owner is not owner:
        raise ValueError(f"{constraint!r} belongs to another problem")
    if constraint._row is None:
        raise ValueError(f"{constraint!r} has no sides and no dual: it is not of the form <=, >=, == or between")
    return constraint._row
