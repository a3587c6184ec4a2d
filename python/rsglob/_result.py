"""What a solve found and proved."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from _rsglob import native

from ._array import Many
from ._constraint import Constraint
from ._expression import Expression, Variable, gather
from ._handles import column, numbers, row


class Status(str, enum.Enum):
    """What was proved, or why nothing was. It equals its text, as in `result.status == "optimal"`.

    Whatever the status, the solutions are feasible and the bound is valid.
    """

    OPTIMAL = "optimal"
    """The best solution is within `mipgap` or `mipgapabs` of the bound."""
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INTERRUPTED = "interrupted"
    """By Ctrl-C or `Progress.stop`."""
    TIME_LIMIT = "time limit"
    NODE_LIMIT = "node limit"
    MEMORY_LIMIT = "memory limit"
    OBJECTIVE_TARGET = "objective target"
    """A solution reached `bestobjstop`."""
    CUTOFF = "cutoff"
    """No solution is better than `cutoff`."""
    UNRESOLVED = "unresolved"
    """Some boxes could be neither solved nor split, most often for want of bounds."""
    HEURISTIC = "heuristic"
    """The chosen `method` looks for solutions and proves nothing."""
    UNPROVED = "unproved"
    """In rigorous mode: a solution could not be proved to be exactly feasible, or alone in its box."""

    def __str__(self) -> str:
        return self.value


class Solution:
    """A point that passed the feasibility check. `solution[x]` is the value of a variable, expression or array."""

    def __init__(self, _solution: native.Solution, _owner: native.Problem) -> None:
        self._solution, self._owner = _solution, _owner

    @property
    def objective(self) -> float:
        """The objective's value, or 0 if the problem has none."""
        return self._solution.objective()

    @property
    def violation(self) -> float:
        """The largest absolute violation of a bound or constraint."""
        return self._solution.violation()

    @property
    def proof(self) -> Literal["unproved", "feasible", "unique"]:
        """Whether `box` is proved to hold a point that satisfies the model exactly, or just one such point."""
        return self._solution.proof()

    @overload
    def __getitem__(self, key: Expression) -> float: ...
    @overload
    def __getitem__(self, key: Many) -> NDArray[np.float64]: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int | str):
            raise TypeError(
                f"expected a variable, expression or array, not {key!r}; Problem.variable finds one by name"
            )
        return numbers(self._value, key)

    @overload
    def box(self, variables: Variable) -> tuple[float, float]: ...
    @overload
    def box(self, variables: Many) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    def box(self, variables: Any) -> tuple[Any, Any]:
        """With `rigorous` or `allsolutions`, the lower and upper ends of the box that `proof` speaks of."""
        ranges = self._ranges
        if ranges is None:
            raise ValueError("this solution has no box; solve with rigorous=True or allsolutions=True")

        def ends(side: int) -> Any:
            return numbers(lambda variable: _entry(ranges, column(variable, self._owner), variable)[side], variables)

        return ends(0), ends(1)

    def __repr__(self) -> str:
        return f"<rsglob.Solution with objective {self.objective:.10g}>"

    @cached_property
    def _ranges(self) -> list[tuple[float, float]] | None:
        return self._solution.ranges()

    def _value(self, expression: object) -> float:
        [node], _ = gather([expression], self._owner)
        value = self._solution.evaluate(node)
        if value is None:
            raise ValueError(f"{expression!r} is undefined at this solution, or uses a variable that is newer")
        return value


@dataclass(frozen=True)
class Conflict:
    """Constraints and bounds that cannot all hold, given the integrality and the special ordered sets."""

    constraints: tuple[Constraint, ...]
    lower_bounds: tuple[Variable, ...]
    upper_bounds: tuple[Variable, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The answer of `Problem.solve`. `result[x]` is the value of a variable, expression or array at the best point."""

    status: Status
    bound: float
    """No feasible point has a better objective. It is infinite if nothing was proved."""
    solutions: tuple[Solution, ...]
    """The distinct solutions, best first: up to `poollimit` of them, or all with `allsolutions`."""
    enclosure: tuple[float, float] | None
    """With `rigorous`, a range that holds the optimum whatever the rounding."""
    conflict: Conflict | None
    """With `iisfind`, why the problem is infeasible."""
    notes: tuple[str, ...]
    """Remarks of the solver, such as the variables that need bounds."""
    nodes: int
    seconds: float
    _owner: native.Problem
    _duals: list[float] | None
    _reduced_costs: list[float] | None

    @property
    def objective(self) -> float | None:
        """That of the best solution, or None if there is none."""
        return self.solutions[0].objective if self.solutions else None

    @overload
    def __getitem__(self, key: Expression) -> float: ...
    @overload
    def __getitem__(self, key: Many) -> NDArray[np.float64]: ...
    def __getitem__(self, key: Any) -> Any:
        if not self.solutions:
            raise ValueError(f"there is no solution, and the status is '{self.status}'")
        return self.solutions[0][key]

    @overload
    def dual(self, constraints: Constraint) -> float: ...
    @overload
    def dual(self, constraints: Many) -> NDArray[np.float64]: ...
    def dual(self, constraints: Any) -> Any:
        """The objective's rate of change as the active side rises, with the integers fixed.

        The side is the number in the constraint, or else its right-hand expression.
        """
        duals = self._require(self._duals, "duals")
        return numbers(lambda constraint: _entry(duals, row(constraint, self._owner), constraint), constraints)

    @overload
    def reduced_cost(self, variables: Variable) -> float: ...
    @overload
    def reduced_cost(self, variables: Many) -> NDArray[np.float64]: ...
    def reduced_cost(self, variables: Any) -> Any:
        """The objective's rate of change as the variable's active bound rises, and 0 if none is active."""
        costs = self._require(self._reduced_costs, "reduced costs")
        return numbers(lambda variable: _entry(costs, column(variable, self._owner), variable), variables)

    def __str__(self) -> str:
        return "\n".join([self._summary(), *self.notes])

    def __repr__(self) -> str:
        return f"<rsglob.Result {self._summary()}>"

    def _summary(self) -> str:
        found = "no solution" if self.objective is None else f"objective {self.objective:.10g}"
        return f"{self.status}: {found}, bound {self.bound:.10g}, {self.nodes} nodes, {self.seconds:.2f} s"

    def _require(self, rates: list[float] | None, kind: str) -> list[float]:
        if rates is not None:
            return rates
        if self.solutions and self.status in (Status.OPTIMAL, Status.HEURISTIC):
            raise ValueError(f"there are no {kind} at this solution, as happens at a kink and with allsolutions")
        raise ValueError(f"there are no {kind}, since the status is '{self.status}'")


def _entry(values: Sequence[Any], position: int, subject: object) -> Any:
    if position >= len(values):
        raise ValueError(f"{subject!r} was added after this solve")
    return values[position]
