"""The functions of expressions that have a number as their value. Each also takes arrays."""

from __future__ import annotations

import functools
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from _rsglob import native

from ._array import Elementwise, elementwise
from ._expression import Condition, Expression, Formula, Scalar, as_expression, formula


def _unary(name: str, meaning: str) -> Elementwise[[Scalar], Expression]:
    def function(x: Scalar, /) -> Expression:
        return formula(name, x)

    function.__name__, function.__qualname__, function.__doc__ = name, name, meaning
    return elementwise(function)


sqrt = _unary("sqrt", "The square root, for x >= 0.")
exp = _unary("exp", "e to the power of x.")
log = _unary("log", "The natural logarithm, for x > 0.")
log10 = _unary("log10", "The logarithm to base 10, for x > 0.")
logistic = _unary("logistic", "1 / (1 + exp(-x)).")
floor = _unary("floor", "The greatest whole number that is at most x.")
ceil = _unary("ceil", "The least whole number that is at least x.")
sin = _unary("sin", "The sine of an angle in radians.")
cos = _unary("cos", "The cosine of an angle in radians.")
tan = _unary("tan", "The tangent of an angle in radians.")
asin = _unary("asin", "The inverse sine, for -1 <= x <= 1.")
acos = _unary("acos", "The inverse cosine, for -1 <= x <= 1.")
atan = _unary("atan", "The inverse tangent.")
sinh = _unary("sinh", "The hyperbolic sine.")
cosh = _unary("cosh", "The hyperbolic cosine.")
tanh = _unary("tanh", "The hyperbolic tangent.")
asinh = _unary("asinh", "The inverse hyperbolic sine.")
acosh = _unary("acosh", "The inverse hyperbolic cosine, for x >= 1.")
atanh = _unary("atanh", "The inverse hyperbolic tangent, for -1 < x < 1.")


@elementwise
def atan2(y: Scalar, x: Scalar, /) -> Expression:
    """The angle of the point (x, y), from -pi to pi."""
    return formula("atan2", y, x)


@elementwise
def signpow(x: Scalar, exponent: Scalar, /) -> Expression:
    """`abs(x) ** exponent` with the sign of x, as in the loss of pressure along a pipe."""
    return formula("signpow", x, exponent)


@elementwise
def fmod(a: Scalar, b: Scalar, /) -> Expression:
    """The remainder of a / b with the sign of a. That of `a % b` has the sign of b."""
    return formula("fmod", a, b)


@elementwise
def trunc(x: Scalar, places: int = 0) -> Expression:
    """x cut off after this many decimal places."""
    return _to_digits("trunc", as_expression(x), places)


@elementwise
def precision(x: Scalar, digits: int) -> Expression:
    """x rounded to this many significant digits."""
    return _to_digits("precision", as_expression(x), digits)


@elementwise
def minimum(first: Scalar, second: Scalar, /, *others: Scalar) -> Expression:
    """The least of the operands. That of one array is `x.min()`."""
    return functools.reduce(functools.partial(formula, "min"), others, formula("min", first, second))


@elementwise
def maximum(first: Scalar, second: Scalar, /, *others: Scalar) -> Expression:
    """The greatest of the operands. That of one array is `x.max()`."""
    return functools.reduce(functools.partial(formula, "max"), others, formula("max", first, second))


@elementwise
def if_else(condition: Condition, then: Scalar, otherwise: Scalar, /) -> Expression:
    """`then` where the condition holds, and `otherwise` elsewhere. Only the one that is taken must be defined."""
    return formula("if_else", condition, then, otherwise)


@elementwise
def piecewise_linear(x: Scalar, /, *, xs: ArrayLike, ys: ArrayLike) -> Expression:
    """The line through the points (xs[i], ys[i]), at x. Its first and last pieces go on without end."""
    knots, heights = np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)
    if knots.ndim != 1 or knots.shape != heights.shape or len(knots) < 2:
        raise ValueError("xs and ys must be two lists of the same length, 2 or more")
    with np.errstate(all="ignore"):
        breakpoints, slopes = knots - knots[0], np.diff(heights) / np.diff(knots)
    if not (np.isfinite(breakpoints).all() and np.isfinite(slopes).all() and (np.diff(knots) > 0).all()):
        raise ValueError("xs and ys must be finite, and xs must rise strictly")
    shifted = as_expression(x) - float(knots[0])
    rise = Formula(native.piecewise_linear(shifted._node, breakpoints[1:-1].tolist(), slopes.tolist()), shifted._owner)
    return rise + float(heights[0])


def quicksum(terms: Iterable[Scalar]) -> Expression:
    """As `sum`, but somewhat faster, and an expression even if there are no terms."""
    return formula("sum", *terms)


def _to_digits(name: str, x: Expression, digits: int) -> Expression:
    return Formula(native.to_digits(name, x._node, digits), x._owner)
