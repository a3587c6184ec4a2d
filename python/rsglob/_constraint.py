"""The handle of a constraint."""

from __future__ import annotations

from _rsglob import native


class Constraint:
    """A constraint of a problem, for `Result.dual`, `Problem.set_sides` and conflicts."""

    __slots__ = ("_name", "_owner", "_row")

    def __init__(self, _owner: native.Problem, _row: int | None, _name: str) -> None:
        self._owner, self._row, self._name = _owner, _row, _name

    @property
    def name(self) -> str:
        """Its name, with the indices if it is part of an array."""
        return self._name

    def __repr__(self) -> str:
        return self._name
