"""Single expressions, variables and conditions, and Python's operators on them."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Protocol, TypeAlias, TypeVar, cast, overload

import numpy as np

from _rsglob import native

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._array import Array

Scalar: TypeAlias = "Expression | float"
# The built-in types come first because the test for an abstract one is slow.
_NUMBERS = (float, int, np.bool_, numbers.Real)
NO_TRUTH = (
    "an expression is neither true nor false before a solve. For 0 <= x <= 1 write rsglob.between(0, x, 1); "
    "for and, or, not write &, |, ~; for if, min, max write rsglob.if_else, minimum, maximum; "
    "and make an array of expressions with rsglob.array"
)
_Kind_co = TypeVar("_Kind_co", covariant=True)


class _Operator(Protocol[_Kind_co]):
    @overload
    def __call__(self, other: Scalar, /) -> _Kind_co: ...
    @overload
    def __call__(self, other: NDArray[Any], /) -> Array: ...


def _arithmetic(build: Callable[[Scalar, Scalar], Expression]) -> tuple[_Operator[Expression], _Operator[Expression]]:
    """An operator's method and its reflection. Both leave an array to NumPy, which calls `__array_ufunc__`."""

    def forward(self: Expression, other: Any) -> Any:
        return build(self, other) if is_scalar(other) else NotImplemented

    def reflected(self: Expression, other: Any) -> Any:
        return build(other, self) if is_scalar(other) else NotImplemented

    return cast("_Operator[Expression]", forward), cast("_Operator[Expression]", reflected)


def _comparison(sign: str, ufunc: np.ufunc) -> _Operator[Condition]:
    def method(self: Expression, other: Any) -> Any:
        if is_scalar(other):
            return compare(sign, self, other)
        # Left to NumPy, the sides would be swapped, and so would the sign of the dual.
        return ufunc(self, other) if isinstance(other, np.ndarray | list | tuple) else NotImplemented

    return cast("_Operator[Condition]", method)


class Expression:
    """A formula in the variables of one problem. A point where it is undefined is infeasible.

    It is made with `+ - * / ** // %`, `abs`, `round`, `sum` and functions such as `rsglob.exp`. `a // b` is
    `floor(a / b)`. A comparison gives a `Condition`. An expression never changes, and may be used many times.
    """

    __slots__ = ("_node", "_owner")
    _node: native.Node
    # None for a constant.
    _owner: native.Problem | None

    def __init__(self) -> None:
        raise TypeError("variables come from a Problem, and other expressions from operators on them")

    __add__, __radd__ = _arithmetic(lambda a, b: formula("+", a, b))
    __sub__, __rsub__ = _arithmetic(lambda a, b: formula("-", a, b))
    __mul__, __rmul__ = _arithmetic(lambda a, b: formula("*", a, b))
    __truediv__, __rtruediv__ = _arithmetic(lambda a, b: _divide(a, b))
    __floordiv__, __rfloordiv__ = _arithmetic(lambda a, b: formula("floor", _divide(a, b)))
    __mod__, __rmod__ = _arithmetic(lambda a, b: a - b * formula("floor", _divide(a, b)))
    __pow__, __rpow__ = _arithmetic(lambda a, b: formula("**", a, b))

    __lt__ = _comparison("<", np.less)
    __le__ = _comparison("<=", np.less_equal)
    __ge__ = _comparison(">=", np.greater_equal)
    __gt__ = _comparison(">", np.greater)
    __eq__: _Operator[Condition] = _comparison("==", np.equal)  # type: ignore[assignment]
    __ne__: _Operator[Condition] = _comparison("!=", np.not_equal)  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __neg__(self) -> Expression:
        return formula("negate", self)

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return formula("abs", self)

    def __round__(self, places: int = 0) -> Expression:
        return Formula(native.to_digits("round", self._node, places), self._owner)

    def __bool__(self) -> NoReturn:
        raise TypeError(NO_TRUTH)

    def __float__(self) -> NoReturn:
        raise TypeError("an expression is no number: write rsglob.exp for math.exp, and result[x] for its value")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # Arrays are built on this module.
        from ._array import apply_ufunc

        return apply_ufunc(ufunc, method, inputs, options)

    def __repr__(self) -> str:
        return "<rsglob.Expression>"


class Formula(Expression):
    """Any expression but a variable or a condition.

    No instance is of the base class itself. Python would turn `formula <= variable` round if the variable's class were
    derived from the formula's, and the dual would change its sign.
    """

    __slots__ = ()

    def __init__(self, node: native.Node, owner: native.Problem | None) -> None:
        self._node, self._owner = node, owner


class Variable(Expression):
    """An unknown, from `Problem.continuous`, `integer` or `binary`. It can be the key of a dictionary."""

    __slots__ = ("_index", "_name")
    _owner: native.Problem

    def __init__(self, _owner: native.Problem, _index: int, _name: str) -> None:
        self._node, self._owner, self._index, self._name = _owner.node(_index), _owner, _index, _name

    @property
    def name(self) -> str:
        """Its name, with the indices if it is part of an array."""
        return self._name

    @property
    def lower(self) -> float:
        """Its lower bound, which may be -inf."""
        return self._owner.bounds(self._index)[0]

    @property
    def upper(self) -> float:
        """Its upper bound, which may be inf."""
        return self._owner.bounds(self._index)[1]

    @property
    def is_integer(self) -> bool:
        """Whether it must be a whole number."""
        return self._owner.is_integer(self._index)

    def __repr__(self) -> str:
        return self._name


class Row(NamedTuple):
    """`lower <= body <= upper`."""

    body: Expression
    lower: float
    upper: float


class Condition(Expression):
    """A comparison, or several joined by `&`, `|` and `~`. Put each comparison in parentheses.

    `Problem.constrain` requires it to hold. In arithmetic it is 1 or 0, so a sum of conditions counts them.
    """

    __slots__ = ("_row",)

    def __init__(self, _node: native.Node, _owner: native.Problem | None, _row: Row | None = None) -> None:
        self._node, self._owner, self._row = _node, _owner, _row

    def __and__(self, other: Condition) -> Condition:
        return NotImplemented if isinstance(other, np.ndarray) else condition("all", self, other)

    def __or__(self, other: Condition) -> Condition:
        return NotImplemented if isinstance(other, np.ndarray) else condition("any", self, other)

    def __invert__(self) -> Condition:
        return condition("not", self)

    def __repr__(self) -> str:
        return "<rsglob.Condition>"


def is_scalar(value: object) -> bool:
    return isinstance(value, (Expression, _NUMBERS))


def as_expression(value: object) -> Expression:
    if isinstance(value, Expression):
        return value
    if not isinstance(value, _NUMBERS):
        raise TypeError(f"expected one expression or number, not {type(value).__name__}")
    if not math.isfinite(value):
        raise ValueError(f"a number in an expression must be finite, not {value}")
    return Formula(native.constant(float(value)), None)


def gather(values: Iterable[object], owner: native.Problem | None = None) -> tuple[list[native.Node], Any]:
    """The nodes of the values, and the one problem that they belong to."""
    nodes = []
    for value in values:
        expression = as_expression(value)
        if owner is None:
            owner = expression._owner
        elif expression._owner is not owner and expression._owner is not None:
            raise ValueError(f"{expression!r} belongs to another problem")
        nodes.append(expression._node)
    return nodes, owner


def formula(name: str, *operands: object) -> Expression:
    nodes, owner = gather(operands)
    return Formula(native.call(name, nodes), owner)


def condition(name: str, *operands: object, row: Row | None = None) -> Condition:
    nodes, owner = gather(operands)
    return Condition(native.call(name, nodes), owner, row)


def compare(sign: str, left: Expression, right: Scalar) -> Condition:
    if sign not in ("==", "!="):
        _refuse_chain(left, right)
    if sign not in ("<=", "==", ">="):
        return condition(sign, left, right)
    body, side = (left - right, 0.0) if isinstance(right, Expression) else (left, float(right))
    row = Row(body, -math.inf if sign == "<=" else side, math.inf if sign == ">=" else side)
    return condition(sign, left, right, row=row) if math.isfinite(side) else within(row)


def within(row: Row) -> Condition:
    _refuse_chain(row.body)
    check_range("a constraint", row.lower, row.upper)
    sides = [(">=", row.lower), ("<=", row.upper)]
    nodes, _ = gather(condition(sign, row.body, side) for sign, side in sides if math.isfinite(side))
    return Condition(native.call("all", nodes), row.body._owner, row)


def check_range(subject: object, lower: float, upper: float) -> None:
    if not (lower <= upper and lower < math.inf and upper > -math.inf):
        raise ValueError(f"{subject} cannot range from {lower} to {upper}")


def _refuse_chain(*operands: Scalar) -> None:
    if any(isinstance(operand, Condition) for operand in operands):
        raise TypeError(
            "a condition cannot be compared by size. For (0 <= x) <= 1 write rsglob.between(0, x, 1); "
            "for its value as 0 or 1 write 1 * (x >= 0)"
        )


def _divide(dividend: Scalar, divisor: Scalar) -> Expression:
    if not isinstance(divisor, Expression) and divisor == 0:
        raise ZeroDivisionError("an expression is divided by zero")
    return formula("/", dividend, divisor)
