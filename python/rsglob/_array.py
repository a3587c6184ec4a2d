"""NumPy arrays of expressions."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, ParamSpec, Protocol, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from _rsglob import native

from ._expression import NO_TRUTH, Expression, Formula, Scalar, as_expression, condition, formula, gather, is_scalar

Many: TypeAlias = NDArray[Any] | Sequence[Any]
_Operands = ParamSpec("_Operands")
_Kind_co = TypeVar("_Kind_co", covariant=True)


class Array(np.ndarray[Any, np.dtype[Any]]):
    """A NumPy array of expressions or conditions.

    Indexing, broadcasting, `@`, `sum` and functions such as `np.exp` or `np.concatenate` work as on numbers, and a
    comparison gives an array of conditions. A SciPy sparse matrix must stand on the right, as in `x @ A.T`.
    """

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return _wrap(super().__array_function__(function, types, arguments, options))

    def __matmul__(self, other: Any) -> Any:
        return _matmul(self, other)

    def __bool__(self) -> NoReturn:
        raise TypeError(NO_TRUTH)


def array(values: Iterable[Any]) -> Array:
    """An `Array` of these expressions and numbers, which may come in nested lists."""
    entries = np.array(values if isinstance(values, np.ndarray) else list(values), dtype=object)
    return cast("Array", _each(as_expression, entries))


class Elementwise(Protocol[_Operands, _Kind_co]):
    """A function of single values that also takes arrays, and broadcasts them."""

    @overload
    def __call__(self, *operands: _Operands.args, **options: _Operands.kwargs) -> _Kind_co: ...
    @overload
    def __call__(self, *operands: Scalar | Many, **options: Scalar | Many) -> Array: ...


def elementwise(function: Callable[_Operands, _Kind_co]) -> Elementwise[_Operands, _Kind_co]:
    @functools.wraps(function)
    def broadcasting(*operands: Any, **options: Any) -> Any:
        def call(*entries: Any) -> Any:
            return function(*entries, **options)

        has_array = any(isinstance(operand, np.ndarray | list | tuple) for operand in operands)
        return _each(call, *operands) if has_array else call(*operands)

    return cast("Elementwise[_Operands, _Kind_co]", broadcasting)


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if ufunc is np.matmul and method == "__call__" and not options:
        return _matmul(*inputs)
    function = _UFUNCS.get(ufunc)
    if function is None:
        raise TypeError(f"rsglob has no operator for numpy.{ufunc.__name__}")
    if method == "__call__" and not options and all(map(is_scalar, inputs)):
        # A NumPy number would send the operator back here.
        return function(*(value.item() if isinstance(value, np.generic) else value for value in inputs))
    options.pop("dtype", None)
    if ufunc is np.add and method == "reduce":
        # So that a sum of no terms is an expression too, and one of a single condition is a number.
        options.setdefault("initial", as_expression(0))
    if "out" in options:
        options["out"] = tuple(map(np.asarray, options["out"]))
    # Naming an identity, even None, lets a reduction run over several axes.
    looped = np.frompyfunc(function, ufunc.nin, 1, identity=ufunc.identity)
    return _wrap(getattr(looped, method)(*map(np.asarray, inputs), **options))


def _each(function: Callable[..., Any], *operands: Any) -> Any:
    return _wrap(np.frompyfunc(function, len(operands), 1)(*map(np.asarray, operands)))


def _wrap(value: Any) -> Any:
    return value.view(Array) if isinstance(value, np.ndarray) and value.dtype == object else value


def _matmul(left: Any, right: Any) -> Any:
    left, right = (side if _is_sparse(side) else np.asarray(side) for side in (left, right))
    if not (left.ndim and right.ndim and left.shape[-1] == right.shape[-min(right.ndim, 2)]):
        raise ValueError(f"the shapes {left.shape} and {right.shape} do not fit for @")
    if max(left.ndim, right.ndim) > 2 or left.dtype == right.dtype == object:
        return _wrap(np.matmul(left, right))
    if left.dtype == object:
        return _wrap(_combine_rows(right.T, left.T).T[()])
    return _wrap(_combine_rows(left, right)[()])


def _combine_rows(matrix: Any, terms: NDArray[Any]) -> NDArray[Any]:
    """`matrix @ terms` for a matrix of numbers, with one native call for each entry and no term for a zero."""
    columns = terms.T if terms.ndim == 2 else [terms]
    gathered = [gather(column) for column in columns]
    _, owner = gather(terms.flat)
    entries = [
        Formula(native.combination(coefficients, [nodes[position] for position in positions]), owner)
        for positions, coefficients in _nonzeros(matrix)
        for nodes, _ in gathered
    ]
    return np.array(entries, dtype=object).reshape(matrix.shape[:-1] + terms.shape[1:])


def _nonzeros(matrix: Any) -> Iterable[tuple[list[int], list[float]]]:
    """The positions and values in each row."""
    matrix = matrix.reshape(1, -1) if matrix.ndim == 1 else matrix
    if _is_sparse(matrix):
        matrix = matrix.tocsr()
        cuts = zip(matrix.indptr, matrix.indptr[1:], strict=False)
        rows = [(matrix.indices[start:end], matrix.data[start:end]) for start, end in cuts]
    else:
        rows = [(np.flatnonzero(row), row[row != 0]) for row in matrix]
    for positions, values in rows:
        if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
            raise ValueError("a matrix that multiplies expressions must hold finite real numbers")
        yield positions.tolist(), values.astype(float).tolist()


def _is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocsr")


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[[Scalar, Scalar], Any]:
    """Gives a condition even where an array holds plain numbers."""
    return lambda a, b: compare(a if isinstance(b, Expression) else as_expression(a), b)


_SAME_NAME = ["sqrt", "exp", "log", "log10", "floor", "ceil", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
_INVERSES = ["sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh"]
_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.floor_divide: operator.floordiv,
    np.remainder: operator.mod,
    np.power: operator.pow,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.rint: round,
    np.square: lambda x: x**2,
    np.reciprocal: lambda x: 1 / x,
    np.conjugate: operator.pos,
    np.fmod: functools.partial(formula, "fmod"),
    np.minimum: functools.partial(formula, "min"),
    np.maximum: functools.partial(formula, "max"),
    np.less: _comparison(operator.lt),
    np.less_equal: _comparison(operator.le),
    np.equal: _comparison(operator.eq),
    np.not_equal: _comparison(operator.ne),
    np.greater_equal: _comparison(operator.ge),
    np.greater: _comparison(operator.gt),
    **dict.fromkeys([np.bitwise_and, np.logical_and], functools.partial(condition, "all")),
    **dict.fromkeys([np.bitwise_or, np.logical_or], functools.partial(condition, "any")),
    **dict.fromkeys([np.invert, np.logical_not], functools.partial(condition, "not")),
    **{getattr(np, name): functools.partial(formula, name) for name in _SAME_NAME},
    **{getattr(np, f"arc{name}"): functools.partial(formula, f"a{name}") for name in _INVERSES},
}
