"""Building, reading, changing and solving a problem."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, Literal, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _rsglob import native

from ._array import Array, Many, array
from ._constraint import Constraint
from ._expression import Condition, Scalar, Variable, check_range, gather
from ._handles import column, entries, row
from ._result import Conflict, Result, Solution, Status
from ._search import Progress, follow

_Shape: TypeAlias = int | Sequence[int]
_Bounds: TypeAlias = "ArrayLike | None"
_Item = TypeVar("_Item", Variable, Constraint)


class Problem:
    """A mixed-integer nonlinear program. It can be changed and solved again at any time."""

    def __init__(self) -> None:
        self._native = native.Problem()
        self._variables = _Register[Variable]("variable")
        self._constraints = _Register[Constraint]("constraint")
        # The constraints as the native problem numbers them. A complementarity has several rows.
        self._rows: list[Constraint] = []
        self._conditions: list[Constraint] = []

    @overload
    def continuous(self, name: str, lower: float | None = None, upper: float | None = None) -> Variable: ...
    @overload
    def continuous(self, name: str, lower: _Bounds = None, upper: _Bounds = None, *, shape: _Shape) -> Array: ...
    def continuous(
        self, name: str, lower: _Bounds = None, upper: _Bounds = None, *, shape: _Shape = ()
    ) -> Variable | Array:
        """Adds a real variable, or an array of them. A bound of None is absent, and the bounds are broadcast."""
        return self._add_variables(name, lower, upper, shape, integer=False)

    @overload
    def integer(self, name: str, lower: float | None = None, upper: float | None = None) -> Variable: ...
    @overload
    def integer(self, name: str, lower: _Bounds = None, upper: _Bounds = None, *, shape: _Shape) -> Array: ...
    def integer(
        self, name: str, lower: _Bounds = None, upper: _Bounds = None, *, shape: _Shape = ()
    ) -> Variable | Array:
        """As `continuous`, for whole numbers."""
        return self._add_variables(name, lower, upper, shape, integer=True)

    @overload
    def binary(self, name: str) -> Variable: ...
    @overload
    def binary(self, name: str, *, shape: _Shape) -> Array: ...
    def binary(self, name: str, *, shape: _Shape = ()) -> Variable | Array:
        """Adds a variable that is 0 or 1, or an array of them."""
        return self._add_variables(name, 0, 1, shape, integer=True)

    @overload
    def constrain(self, conditions: Condition, name: str | None = None) -> Constraint: ...
    @overload
    def constrain(self, conditions: Iterable[Any], name: str | None = None) -> NDArray[Any]: ...
    def constrain(self, conditions: Any, name: str | None = None) -> Any:
        """Requires a condition to hold, or each one of an array or another iterable.

        Returns a `Constraint`, or an array of them. Those of the form `<=`, `>=`, `==` and `between` have duals.
        """
        table = entries(conditions)
        for entry in table.flat:
            _check_condition(entry)
        gather(table.flat, self._native)
        names = _names(self._constraint_name(name), table.shape)
        added = [self._add_constraint(entry, name) for entry, name in zip(table.flat, names, strict=True)]
        return np.array(added, dtype=object).reshape(table.shape)[()]

    def complement(self, a: Scalar, b: Scalar, name: str | None = None) -> Constraint:
        """Requires `a >= 0` and `b >= 0`, with at least one of them 0."""
        if isinstance(a, Condition) or isinstance(b, Condition):
            raise TypeError("complement takes two expressions that must be 0 or more: for x >= 1 write x - 1")
        (first, second), _ = gather([a, b], self._native)
        constraint = Constraint(self._native, None, self._constraint_name(name))
        rows = self._native.complement(constraint.name, first, second)
        self._rows += [constraint] * (rows - len(self._rows))
        return self._constraints.add(constraint)

    def sos1(self, variables: Iterable[Variable]) -> None:
        """Adds a special ordered set of type 1: at most one of the variables is nonzero."""
        self._add_ordered_set(variables, 1)

    def sos2(self, variables: Iterable[Variable]) -> None:
        """Adds a special ordered set of type 2: at most two of the variables are nonzero, and they are neighbours."""
        self._add_ordered_set(variables, 2)

    def minimize(self, objective: Scalar) -> None:
        """Makes this the objective, to be as small as possible."""
        [node], _ = gather([objective], self._native)
        self._native.minimize(node)

    def maximize(self, objective: Scalar) -> None:
        """Makes this the objective, to be as large as possible."""
        [node], _ = gather([objective], self._native)
        self._native.maximize(node)

    def set_bounds(self, variables: Variable | Many, lower: _Bounds, upper: _Bounds) -> None:
        """Replaces both bounds of a variable, or of each of an array. None removes a bound."""
        for change in self._changes(variables, column, lower, upper):
            self._native.set_bounds(*change)

    def set_sides(self, constraints: Constraint | Many, lower: _Bounds, upper: _Bounds) -> None:
        """Replaces both sides of a constraint, or of each of an array. None removes a side.

        The sides bound the expression that was compared with a number, or else the left side less the right.
        """
        for change in self._changes(constraints, row, lower, upper):
            self._native.set_sides(*change)

    def set_start(self, variables: Variable | Many, values: ArrayLike) -> None:
        """Suggests values from which to look for solutions, such as `result[variables]` of an earlier solve."""
        table = entries(variables)
        for variable, value in zip(table.flat, _broadcast(values, table.shape, "starting values"), strict=True):
            self._native.set_start(column(variable, self._native), value)

    @property
    def sense(self) -> Literal["minimize", "maximize"] | None:
        """The direction of the objective, if there is one."""
        return self._native.sense()

    @property
    def variables(self) -> Array:
        """All variables, in the order in which they were added."""
        return array(self._variables.items)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """All constraints, in the order in which they were added."""
        return tuple(self._constraints.items)

    def variable(self, name: str) -> Variable:
        """The variable of this name, such as `flow[2,1]`."""
        return self._variables.find(name)

    def constraint(self, name: str) -> Constraint:
        """The constraint of this name."""
        return self._constraints.find(name)

    def solve(self, *, callback: Callable[[Progress], object] | None = None, **options: object) -> Result:
        """Finds the global optimum. Other threads run meanwhile, and Ctrl-C returns the best solution so far.

        The options are those that `rsglob -=` lists, such as `timelim=60`, `mipgap=1e-6` or `outlev=1` for a log.
        None leaves the default. The callback runs on this thread while the search goes on: for each better solution,
        and ten times a second between them.

        Raises ValueError for a bad option, and SolveError if the solver refuses the model or fails.
        """
        if callback is not None and not callable(callback):
            raise TypeError(f"the callback must be a function of one Progress, not {type(callback).__name__}")
        started, constraints = time.monotonic(), self._rows + self._conditions
        settings = [(name, _option_text(value)) for name, value in options.items() if value is not None]
        search = native.Search(self._native, settings)
        outcome = follow(search, self._native, callback)
        result = Result(
            status=Status(outcome.status()),
            bound=outcome.bound(),
            solutions=tuple(Solution(solution, self._native) for solution in outcome.solutions()),
            enclosure=outcome.enclosure(),
            conflict=self._conflict(outcome, constraints),
            notes=tuple(outcome.notes()),
            nodes=outcome.nodes(),
            seconds=time.monotonic() - started,
            _owner=self._native,
            _duals=outcome.duals(),
            _reduced_costs=outcome.reduced_costs(),
        )
        if search.is_verbose:
            print(result)
        return result

    def __repr__(self) -> str:
        return f"<rsglob.Problem: variables {len(self._variables.items)}, constraints {len(self._constraints.items)}>"

    def _add_variables(
        self, name: str, lower: _Bounds, upper: _Bounds, shape: _Shape, *, integer: bool
    ) -> Variable | Array:
        if not isinstance(name, str):
            raise TypeError(f"a variable's name comes first and is a string, not {name!r}")
        shape = np.broadcast_shapes(shape)
        added = [
            Variable(self._native, self._native.add_variable(label, least, most, integer), label)
            for label, least, most in _ranges(_names(name, shape), lower, upper, shape)
        ]
        for variable in added:
            self._variables.add(variable)
        return np.array(added, dtype=object).reshape(shape).view(Array) if shape else added[0]

    def _constraint_name(self, name: str | None) -> str:
        if name is not None and not isinstance(name, str):
            raise TypeError(f"a constraint's name comes second and is a string, not {name!r}")
        return name or f"_c{len(self._constraints.items)}"

    def _add_constraint(self, condition: Condition, name: str) -> Constraint:
        if condition._row is None:
            self._native.require(name, condition._node)
            return self._register(name, None)
        body, lower, upper = condition._row
        return self._register(name, self._native.constrain(name, body._node, lower, upper))

    def _register(self, name: str, position: int | None) -> Constraint:
        constraint = Constraint(self._native, position, name)
        (self._conditions if position is None else self._rows).append(constraint)
        return self._constraints.add(constraint)

    def _add_ordered_set(self, variables: Iterable[Variable], width: int) -> None:
        members = [column(variable, self._native) for variable in entries(variables).flat]
        if len(set(members)) < len(members):
            raise ValueError("a variable comes twice in a special ordered set")
        self._native.add_ordered_set(members, width)

    def _changes(
        self, items: object, locate: Callable[[object, native.Problem], int], lower: _Bounds, upper: _Bounds
    ) -> list[tuple[int, float, float]]:
        table = entries(items)
        ranges = _ranges(table.flat, lower, upper, table.shape)
        return [(locate(item, self._native), least, most) for item, least, most in ranges]

    def _conflict(self, outcome: native.Outcome, constraints: list[Constraint]) -> Conflict | None:
        if (conflict := outcome.conflict()) is None:
            return None
        members = dict.fromkeys(constraints[position] for position in conflict[0])
        lower, upper = (tuple(self._variables.items[position] for position in side) for side in conflict[1:])
        return Conflict(tuple(members), lower, upper)


def read(path: str | os.PathLike[str]) -> Problem:
    """Reads a model file of any kind that the executable takes, with its first objective.

    Raises OSError if the file cannot be opened, and ReadError if it is malformed or uses an unsupported feature.
    """
    os.stat(path)
    problem = Problem()
    problem._native = native.Problem.read(path)
    variables, rows, conditions = problem._native.names()
    for position, name in enumerate(variables):
        problem._variables.add(Variable(problem._native, position, name))
    for position, name in enumerate(rows):
        problem._register(name, position)
    for name in conditions:
        problem._register(name, None)
    return problem


class _Register(Generic[_Item]):
    """Things in their order and by their names, which need not be distinct."""

    def __init__(self, kind: str) -> None:
        self.items: list[_Item] = []
        self._kind = kind
        self._by_name: dict[str, _Item | None] = {}

    def add(self, item: _Item) -> _Item:
        self.items.append(item)
        self._by_name[item.name] = None if item.name in self._by_name else item
        return item

    def find(self, name: str) -> _Item:
        if (item := self._by_name.get(name)) is None:
            raise KeyError(f"there is {'more than one' if name in self._by_name else 'no'} {self._kind} named {name}")
        return item


def _names(name: str, shape: tuple[int, ...]) -> Iterator[str]:
    return (f"{name}[{','.join(map(str, index))}]" for index in np.ndindex(shape)) if shape else iter([name])


def _ranges(
    subjects: Iterable[Any], lower: _Bounds, upper: _Bounds, shape: tuple[int, ...]
) -> list[tuple[Any, float, float]]:
    """Each subject with its two ends. All are checked first, so that a wrong call changes nothing."""
    lowers = _broadcast(-math.inf if lower is None else lower, shape, "lower bounds")
    uppers = _broadcast(math.inf if upper is None else upper, shape, "upper bounds")
    ranges = list(zip(subjects, lowers, uppers, strict=True))
    for subject, least, most in ranges:
        check_range(subject, least, most)
    return ranges


def _broadcast(values: ArrayLike, shape: tuple[int, ...], kind: str) -> list[float]:
    table = np.asarray(values, dtype=float)
    try:
        flat: list[float] = (table if table.shape == shape else np.broadcast_to(table, shape)).ravel().tolist()
    except ValueError:
        raise ValueError(f"{kind} of shape {table.shape} do not fit the shape {shape}") from None
    return flat


def _check_condition(value: object) -> None:
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"the constraint is just {value}, with no expression in it; rsglob.quicksum allows empty sums")
    if not isinstance(value, Condition):
        raise TypeError(f"a constraint must be a condition such as x + y <= 1, not {value!r}")


def _option_text(value: object) -> str:
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)
