"""Finding the executable, and reading what Pyomo's own .sol readers leave out."""

from __future__ import annotations

import functools
import importlib.metadata
import math
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

# The objective is stated only in the message, so that must have all its digits.
ENVIRONMENT = {"objective_precision": "17"}

# Why a run ended, for each of the result codes that `rsglob -!` lists. The first code is the one with a solution.
_REASONS = {
    "optimal": (0, None),
    "infeasible": (None, 200, 202),
    "unbounded": (300, 350),
    "interrupt": (401, 471),
    "time": (402, 472),
    "nodes": (404, 474),
    "memory": (410, 480),
    "cutoff": (423, 475),
    "target": (406, None),
    "unresolved": (421, 491),
    "heuristic": (422, 492),
    "unproved": (101, None),
    "failure": (420, 500),
}


@functools.cache
def find_executable() -> str | None:
    """That of this wheel, even if its environment is not activated, or else one on the PATH."""
    try:
        files = importlib.metadata.files("rsglob") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    own = (Path(file.locate()).resolve() for file in files if file.name in ("rsglob", "rsglob.exe"))
    return next((str(path) for path in own if path.is_file()), None) or shutil.which("rsglob")


@dataclass(frozen=True)
class Answer:
    message: str
    # A key of _REASONS.
    reason: str
    has_solution: bool
    objective_index: int
    objective: float | None
    stated_bound: float | None

    @classmethod
    def read(cls, sol_file: str | Path) -> Answer:
        message, _, rest = Path(sol_file).read_text(encoding="utf-8").partition("\n\nOptions\n")
        ending = re.search(r"^objno (\d+) (\d+)$", rest, re.MULTILINE)
        index, code = map(int, ending.groups()) if ending else (0, 500)
        reason = next((reason for reason, codes in _REASONS.items() if code in codes), "failure")
        objective = re.match(r".*?; objective ([^;\s]+)", message)
        bound = re.search(r"^bestbound\n\d+ (\S+)$", rest, re.MULTILINE)
        # With objno=0 the suffix bounds another objective than the model's, and the message is silent.
        is_stated = re.search(r"^(bound|the optimum is proved) ", message, re.MULTILINE)
        return cls(
            message=message,
            reason=reason,
            has_solution=code == _REASONS[reason][0],
            objective_index=index,
            objective=float(objective[1]) if objective else None,
            stated_bound=float(bound[1]) if bound and is_stated else None,
        )

    def bound(self, sense: int) -> float:
        """For an objective that is minimised (1) or maximised (-1)."""
        if self.reason == "infeasible":
            return sense * math.inf
        return -sense * math.inf if self.stated_bound is None else self.stated_bound
