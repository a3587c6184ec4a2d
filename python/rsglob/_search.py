"""Waiting for a solve: progress, callbacks and Ctrl-C."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from _rsglob import native

from ._result import Solution

# Python runs its signal handlers only between two waits.
_POLL_SECONDS = 0.1
# Without a new solution the log gets a line after a second, or after a tenth of the time so far.
_LOG_SECONDS = 1.0
_LOG_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a running solve, as its callback sees it."""

    seconds: float
    nodes: int
    open_nodes: int
    objective: float | None
    """That of the best solution so far."""
    bound: float
    solution: Solution | None
    """The new best solution, if that is the reason for this call."""
    _search: native.Search = field(repr=False)

    def stop(self) -> None:
        """Makes the solve return soon, with its best solution and a valid bound."""
        self._search.cancel()

    def __str__(self) -> str:
        mark, best = "*" if self.solution else " ", "none" if self.objective is None else f"{self.objective:.10g}"
        counts = f"{self.nodes:9} nodes {self.open_nodes:8} open"
        return f"{mark}{self.seconds:8.2f} s {counts}   best {best:17} bound {self.bound:.10g}"


def follow(
    search: native.Search, problem: native.Problem, callback: Callable[[Progress], object] | None
) -> native.Outcome:
    """Reports on the search until it ends. The first Ctrl-C ends it with an answer, and the second without."""
    reporter, is_interrupted = _Reporter(search, problem, callback), False
    try:
        while True:
            try:
                while not isinstance(news := search.wait(_POLL_SECONDS), native.Outcome):
                    reporter.report(news)
                return news
            except KeyboardInterrupt:
                if is_interrupted:
                    raise
                is_interrupted = True
                search.cancel()
    finally:
        search.cancel()


class _Reporter:
    def __init__(
        self, search: native.Search, problem: native.Problem, callback: Callable[[Progress], object] | None
    ) -> None:
        self._search, self._problem, self._callback = search, problem, callback
        self._started, self._next_line = time.monotonic(), _LOG_SECONDS
        self._trivial_bound = math.inf if problem.sense() == "maximize" else -math.inf
        self._objective: float | None = None

    def report(self, solution: native.Solution | None) -> None:
        if solution:
            self._objective = solution.objective()
        nodes, open_nodes, bound = self._search.progress() or (0, 0, self._trivial_bound)
        progress = Progress(
            seconds=time.monotonic() - self._started,
            nodes=nodes,
            open_nodes=open_nodes,
            objective=self._objective,
            bound=bound,
            solution=Solution(solution, self._problem) if solution else None,
            _search=self._search,
        )
        if self._search.is_verbose and (solution or progress.seconds >= self._next_line):
            print(progress, flush=True)
            self._next_line = progress.seconds + max(_LOG_SECONDS, _LOG_SHARE * progress.seconds)
        if self._callback is not None:
            self._callback(progress)
