"""rsglob in Pyomo's classic interface, `pyomo.environ.SolverFactory`."""

from __future__ import annotations

from typing import Any

from pyomo.common.enums import ObjectiveSense
from pyomo.opt import SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.ASL import ASL

from .executable import ENVIRONMENT, Answer, find_executable

# For the other reasons, Pyomo's own reading of the result code is right.
_TERMINATIONS = {
    "interrupt": TerminationCondition.userInterrupt,
    "time": TerminationCondition.maxTimeLimit,
    "memory": TerminationCondition.resourceInterrupt,
    "cutoff": TerminationCondition.minFunctionValue,
    "target": TerminationCondition.minFunctionValue,
    "unresolved": TerminationCondition.other,
    "heuristic": TerminationCondition.other,
    "unproved": TerminationCondition.other,
}


class AslWithBounds(ASL):
    """Pyomo's generic ASL plugin, but with `results.problem.lower_bound` and `upper_bound` filled in."""

    def _presolve(self, model: Any, **arguments: Any) -> None:
        self._solutions = getattr(model, "solutions", None)
        super()._presolve(model, **arguments)

    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        command = super().create_command_line(executable, problem_files)
        command.env.update(ENVIRONMENT)
        return command

    def process_output(self, rc: int) -> Any:
        results = super().process_output(rc)
        self._complete(results, Answer.read(self._results_file))
        self._keep_values(results)
        return results

    def _keep_values(self, results: Any) -> None:
        """Pyomo fails on a variable with a suffix but no value, as is one whose bound is part of a conflict."""
        if self._solutions is None or len(results.solution) == 0:
            return
        variables = self._solutions.symbol_map[self._smap_id].bySymbol
        for symbol, entry in results.solution(0).variable.items():
            entry.setdefault("Value", variables[symbol].value)

    def _complete(self, results: Any, answer: Answer) -> None:
        sense = _sense(self._problem_files[0], answer.objective_index)
        if sense is None:
            return
        best = sense * float("inf") if answer.objective is None else answer.objective
        problem, bound = results.problem, answer.bound(sense)
        problem.sense = sense
        ends = (bound, best) if sense == ObjectiveSense.minimize else (best, bound)
        problem.lower_bound, problem.upper_bound = ends


class Rsglob(AslWithBounds):
    """The global solver rsglob. `solve` takes `timelimit`, `warmstart`, `tee`, and rsglob's own `options`."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**{"type": "rsglob", **arguments})
        self._metasolver = False
        self.options.solver = "rsglob"

    def warm_start_capable(self) -> bool:
        return True

    def _default_executable(self) -> str | None:
        return find_executable()

    def _presolve(self, model: Any, **arguments: Any) -> None:
        # The .nl file always holds the variables' values.
        arguments.pop("warmstart", None)
        # Pyomo would enforce the limit by killing the solver, which loses its answer.
        if (seconds := arguments.pop("timelimit", None)) is not None:
            self.options["timelim"] = seconds
        if arguments.get("tee") and "outlev" not in self.options:
            self.options["outlev"] = 1
        if not isinstance(model, str):
            arguments.setdefault("symbolic_solver_labels", True)
        super()._presolve(model, **arguments)

    def _complete(self, results: Any, answer: Answer) -> None:
        super()._complete(results, answer)
        solver = results.solver
        solver.name = "rsglob"
        solver.message = solver.termination_message = answer.message
        solver.termination_condition = _TERMINATIONS.get(answer.reason, solver.termination_condition)
        if answer.has_solution and solver.termination_condition == TerminationCondition.other:
            solver.termination_condition, solver.status = TerminationCondition.feasible, SolverStatus.ok
        # The entry of an infeasible model carries the suffix iis.
        if not answer.has_solution and answer.reason != "infeasible":
            results.solution.clear()
        if self._tee:
            print(answer.message)


def _sense(nl_file: str, objective_index: int) -> ObjectiveSense | None:
    """From the file, which serves alike for models, kernel blocks and files that were written before."""
    segment = f"O{objective_index} ".encode()
    with open(nl_file, "rb") as lines:
        is_text = lines.readline().startswith(b"g")
        line = next((line for line in lines if line.startswith(segment)), None) if is_text else None
    if line is None:
        return None
    return ObjectiveSense.minimize if line.removeprefix(segment).startswith(b"0") else ObjectiveSense.maximize
