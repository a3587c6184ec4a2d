"""rsglob in Pyomo's newer interface, `pyomo.contrib.solver`."""

from __future__ import annotations

import datetime
import io
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from pyomo.common.config import Bool, ConfigValue
from pyomo.common.errors import ApplicationError
from pyomo.common.tee import TeeStream
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoFeasibleSolutionError, NoOptimalSolutionError, NoSolutionError
from pyomo.contrib.solver.solvers.asl_sol_reader import ASLSolFileSolutionLoader, parse_asl_sol_file
from pyomo.repn.plugins.nl_writer import NLWriter

from .executable import ENVIRONMENT, Answer, find_executable

# Any other reason is `unknown`, with a solution status of `feasible` if there is a point.
_TERMINATIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "interrupt": TerminationCondition.interrupted,
    "time": TerminationCondition.maxTimeLimit,
    "nodes": TerminationCondition.iterationLimit,
    "cutoff": TerminationCondition.objectiveLimit,
    "target": TerminationCondition.objectiveLimit,
    "failure": TerminationCondition.error,
}
_OPTION_NAMES = {"time_limit": "timelim", "threads": "threads", "rel_gap": "mipgap", "abs_gap": "mipgapabs"}


def _config() -> BranchAndBoundConfig:
    config = BranchAndBoundConfig()
    config.get("symbolic_solver_labels").set_default_value(True)
    config.reset()
    config.declare("executable", ConfigValue(domain=str, description="The executable, if not that of the wheel."))
    config.declare("warmstart", ConfigValue(True, Bool, "The variables' values are the start, whatever this says."))
    return config


class Rsglob(SolverBase):
    """The global solver rsglob. Its own options go in `solver_options`."""

    CONFIG = _config()

    def available(self) -> Availability:
        return Availability.NotFound if self.version() is None else Availability.FullLicense

    def version(self) -> tuple[int, ...] | None:
        try:
            banner = subprocess.run(
                [_executable(self.config), "-v"], capture_output=True, text=True, check=False
            ).stdout
        except OSError:
            return None
        return _version(banner)

    def solve(self, model: Any, **arguments: Any) -> Results:
        config = self.config(value=arguments, preserve_implicit=True)
        results, started = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.timezone.utc)
        with tempfile.TemporaryDirectory() as temporary:
            nl_file = Path(config.working_dir or temporary, "model.nl")
            nl_file.parent.mkdir(parents=True, exist_ok=True)
            written = _write(model, nl_file, config)
            results.solver_log, answer = _run(nl_file, config)
            with nl_file.with_suffix(".sol").open(encoding="utf-8") as sol_file:
                results.solution_loader = _Loader(parse_asl_sol_file(sol_file), written, model, answer)

        results.solver_name, results.solver_version = self.name, _version(answer.message)
        results.solver_config = config
        results.extra_info.solver_message = answer.message
        results.termination_condition = _TERMINATIONS.get(answer.reason, TerminationCondition.unknown)
        if answer.has_solution:
            results.solution_status = SolutionStatus.optimal if answer.reason == "optimal" else SolutionStatus.feasible
        if written.objectives:
            results.incumbent_objective = answer.objective
            results.objective_bound = answer.bound(written.objectives[answer.objective_index].sense)
        results.timing_info.wall_time = time.perf_counter() - started

        if config.raise_exception_on_nonoptimal_result and answer.reason != "optimal":
            raise NoOptimalSolutionError(f"{answer.message}\n{NoOptimalSolutionError.default_message}")
        if config.load_solutions:
            if not answer.has_solution:
                raise NoFeasibleSolutionError(f"{answer.message}\n{NoFeasibleSolutionError.default_message}")
            results.solution_loader.load_solution()
        return results


class _Loader(ASLSolFileSolutionLoader):
    """Without a solution it still loads suffixes, such as the conflict."""

    def __init__(self, sol: Any, written: Any, model: Any, answer: Answer) -> None:
        super().__init__(sol, written, model)
        self._answer = answer

    def get_number_of_solutions(self) -> int:
        return int(self._answer.has_solution)

    def load_vars(self, vars_to_load: Any = None) -> None:
        self._require_solution()
        super().load_vars(vars_to_load)

    def get_vars(self, vars_to_load: Any = None) -> Any:
        self._require_solution()
        return super().get_vars(vars_to_load)

    def _require_solution(self) -> None:
        if not self._answer.has_solution:
            raise NoSolutionError(self._answer.message)


def _write(model: Any, nl_file: Path, config: Any) -> Any:
    with (
        nl_file.open("w", encoding="utf-8", newline="") as nl,
        nl_file.with_suffix(".row").open("w", encoding="utf-8") as rows,
        nl_file.with_suffix(".col").open("w", encoding="utf-8") as columns,
    ):
        # Pyomo's own presolve and scaling would round the model that is proved, and spoil its duals.
        as_written = {"linear_presolve": False, "scale_model": False, "skip_trivial_constraints": False}
        labels = config.symbolic_solver_labels
        return NLWriter().write(model, nl, rows, columns, symbolic_solver_labels=labels, **as_written)


def _run(nl_file: Path, config: Any) -> tuple[str, Answer]:
    """Returns the log too."""
    common = {option: config[name] for name, option in _OPTION_NAMES.items() if config[name] is not None}
    options = {"outlev": 1, **common, **config.solver_options.value()}
    command = [_executable(config), str(nl_file), "-AMPL", *(f"{name}={value}" for name, value in options.items())]
    log, environment = io.StringIO(), os.environ | ENVIRONMENT
    with TeeStream(log, *config.tee) as tee:
        ended = subprocess.run(command, stdout=tee.STDOUT, stderr=subprocess.STDOUT, env=environment, check=False)
        answer = Answer.read(nl_file.with_suffix(".sol")) if ended.returncode == 0 else None
        tee.STDOUT.write(f"{answer.message}\n" if answer else "")
    if answer is None:
        raise ApplicationError(f"rsglob ended with status {ended.returncode}:\n{log.getvalue()}")
    return log.getvalue(), answer


def _executable(config: Any) -> str:
    return config.executable or find_executable() or "rsglob"


def _version(banner: str) -> tuple[int, ...] | None:
    found = re.match(r"rsglob (\d+)\.(\d+)\.(\d+)", banner)
    return tuple(map(int, found.groups())) if found else None
