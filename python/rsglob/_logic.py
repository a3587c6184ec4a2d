"""The functions that make conditions."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ._array import elementwise
from ._expression import Condition, Expression, Row, Scalar, as_expression, condition, within


@elementwise
def between(lower: float, body: Scalar, upper: float, /) -> Condition:
    """`lower <= body <= upper` as one constraint. The sides are numbers, and may be infinite."""
    if isinstance(lower, Expression) or isinstance(upper, Expression):
        raise TypeError("the sides of between must be numbers; write two constraints instead")
    return within(Row(as_expression(body), float(lower), float(upper)))


@elementwise
def implies(premise: Condition, consequence: Condition, /) -> Condition:
    """Where the premise holds, so does the consequence. `implies(b == 1, x <= 5)` is an indicator constraint."""
    return condition("implies", premise, consequence)


@elementwise
def iff(a: Condition, b: Condition, /) -> Condition:
    """Both hold, or neither."""
    return condition("iff", a, b)


def all_of(conditions: Iterable[Condition]) -> Condition:
    """Each of them holds."""
    return condition("all", *_flat(conditions))


def any_of(conditions: Iterable[Condition]) -> Condition:
    """At least one of them holds."""
    return condition("any", *_flat(conditions))


def all_different(values: Iterable[Scalar]) -> Condition:
    """No two of the values are equal."""
    return condition("all_different", *_flat(values))


def _flat(values: Iterable[object]) -> Iterable[object]:
    return values.flat if isinstance(values, np.ndarray) else values
