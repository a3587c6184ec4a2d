"""The plugin that the installed wheel registers, in both of Pyomo's interfaces and under its algorithms."""

import io
import math
import os
import subprocess
import sys

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.contrib.solver.common import factory, util
from pyomo.contrib.solver.common import results as contrib
from pyomo.gdp import Disjunction
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.ASL import ASL
from pytest import approx

WIDEST_SPREAD = (2 * (4 - math.sqrt(3)) / 13) ** 2
NEAREST_DISC = (math.sqrt(10) - 1) ** 2


def field(sense=pyo.maximize):
    """The area is 3 at (1, 3). The fence is worth 1 a unit, and the bound on the width 2."""
    model = pyo.ConcreteModel()
    model.width, model.length = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 10))
    model.fence = pyo.Constraint(expr=model.width + model.length <= 4)
    model.area = pyo.Objective(expr=-sense * model.width * model.length, sense=sense)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def impossible():
    model = field()
    model.long = pyo.Constraint(expr=model.length >= 5)
    model.iis = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def packing():
    points = range(14)
    model = pyo.ConcreteModel()
    model.east = pyo.Var(points, bounds=(0, 1), initialize=lambda _, i: i / 14)
    model.north = pyo.Var(points, bounds=(0, 1), initialize=lambda _, i: i % 4 / 3)
    model.gap = pyo.Var(bounds=(0, 2), initialize=0.001)
    model.apart = pyo.Constraint(
        [(i, j) for i in points for j in range(i)],
        rule=lambda m, i, j: (m.east[i] - m.east[j]) ** 2 + (m.north[i] - m.north[j]) ** 2 >= m.gap,
    )
    model.spread = pyo.Objective(expr=model.gap, sense=pyo.maximize)
    return model


def discs(centres=((0, 0), (4, 1), (2, 4))):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 8), initialize=0), pyo.Var(bounds=(0, 8), initialize=0)
    model.inside = Disjunction(expr=[[(model.x - a) ** 2 + (model.y - b) ** 2 <= 1] for a, b in centres])
    model.distance = pyo.Objective(expr=(model.x - 5) ** 2 + (model.y - 5) ** 2)
    return model


@pytest.mark.parametrize("name", ["rsglob", "asl:rsglob"])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_bounds_duals_and_reduced_costs(name, sense):
    model = field(sense)
    results = pyo.SolverFactory(name).solve(model)
    assert pyo.check_optimal_termination(results)
    lower, upper = results.problem.lower_bound, results.problem.upper_bound
    assert approx(-3 * sense, abs=1e-3) == lower <= upper == approx(-3 * sense, abs=1e-3)
    assert (upper if sense == pyo.minimize else lower) == pyo.value(model.area)
    assert (model.dual[model.fence], model.rc[model.width]) == approx((-sense, -2 * sense), abs=1e-3)


def test_an_ignored_objective_has_no_bounds():
    problem = pyo.SolverFactory("rsglob").solve(field(), options={"objno": 0}).problem
    assert (problem.lower_bound, problem.upper_bound) == (-math.inf, math.inf)


def test_other_solvers_keep_the_generic_plugin():
    assert type(pyo.SolverFactory("asl:another")) is ASL


def test_the_executable_is_found_without_the_path():
    script = "import pyomo.environ as pyo; print(pyo.SolverFactory('rsglob').available())"
    assert subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PATH": ""}, text=True) == "True\n"


def test_an_import_stands_in_for_the_pth_file():
    script = (
        "import sys, _rsglob.hook; sys.meta_path.remove(_rsglob.hook._WATCHER); import pyomo.environ as pyo;"
        "before = 'rsglob' in pyo.SolverFactory; import rsglob.pyomo; print(before, 'rsglob' in pyo.SolverFactory)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False True\n"


def test_a_time_limit_keeps_the_answer_and_tee_shows_the_log(capsys):
    model = packing()
    results = pyo.SolverFactory("rsglob").solve(model, timelimit=1, tee=True)
    assert results.solver.termination_condition == TerminationCondition.maxTimeLimit
    assert 0 < model.gap.value == results.problem.lower_bound <= WIDEST_SPREAD + 1e-5 <= results.problem.upper_bound
    log = capsys.readouterr().out
    assert "maximize spread" in log
    assert results.solver.message in log


def test_the_advice_has_the_models_names():
    model = pyo.ConcreteModel()
    model.phase = pyo.Var(["north"])
    phase = model.phase["north"]
    model.wave = pyo.Objective(expr=phase * pyo.sin(phase))
    results = pyo.SolverFactory("rsglob").solve(model, options={"nodelim": 200})
    assert results.solver.termination_condition != TerminationCondition.optimal
    assert results.problem.lower_bound == -math.inf
    assert "phase[north]" in results.solver.message


def test_an_unproved_solution_is_feasible():
    results = pyo.SolverFactory("rsglob").solve(field(), options={"method": "local"})
    assert results.solver.termination_condition == TerminationCondition.feasible


def test_a_warm_start_is_the_first_solution():
    model, solver = packing(), pyo.SolverFactory("rsglob")
    assert solver.warm_start_capable()
    results = solver.solve(model, warmstart=True, timelimit=0)
    assert results.problem.lower_bound >= 0.001


def test_a_limit_without_a_solution_returns_none():
    model = packing()
    model.gap.setlb(WIDEST_SPREAD + 0.001)
    results = pyo.SolverFactory("rsglob").solve(model, timelimit=0.2, load_solutions=False)
    assert results.solver.termination_condition == TerminationCondition.maxTimeLimit
    assert (len(results.solution), results.problem.lower_bound) == (0, -math.inf)


@pytest.mark.parametrize("name", ["rsglob", "asl:rsglob"])
def test_a_conflict_with_a_bound_leaves_the_values_alone(name):
    model = impossible()
    model.width.value = 0.5
    results = pyo.SolverFactory(name).solve(model, options={"iisfind": 1})
    assert results.solver.termination_condition == TerminationCondition.infeasible
    assert ({member.name for member in model.iis}, model.width.value) == ({"fence", "long", "width"}, 0.5)


def test_a_kernel_model():
    model = pmo.block()
    model.x = pmo.variable(lb=-1, ub=2)
    model.square = pmo.objective(model.x**2, sense=pmo.maximize)
    results = pyo.SolverFactory("rsglob").solve(model)
    assert (model.x.value, results.problem.upper_bound) == approx((2, 4), abs=1e-3)


def test_contrib_returns_bounds_duals_and_a_log():
    model, solver, log = field(), factory.SolverFactory("rsglob"), io.StringIO()
    assert solver.available()
    results = solver.solve(model, tee=log, rel_gap=1e-6, threads=1, warmstart=True)
    assert results.termination_condition == contrib.TerminationCondition.convergenceCriteriaSatisfied
    assert (results.incumbent_objective, results.objective_bound) == approx((3, 3), abs=1e-4)
    assert (model.length.value, model.dual[model.fence], model.rc[model.width]) == approx((3, 1, 2), abs=1e-3)
    assert results.solver_version == solver.version()
    assert log.getvalue() == results.solver_log
    assert all(words in results.solver_log for words in ("mipgap=1e-06", "maximize area", "optimal solution"))


def test_contrib_tells_a_time_limit_from_an_unproved_solution():
    solver = factory.SolverFactory("rsglob", raise_exception_on_nonoptimal_result=False)
    limited, local = solver.solve(packing(), time_limit=1), solver.solve(field(), solver_options={"method": "local"})
    assert limited.termination_condition == contrib.TerminationCondition.maxTimeLimit
    assert 0 < limited.incumbent_objective <= WIDEST_SPREAD + 1e-5 <= limited.objective_bound
    assert local.termination_condition == contrib.TerminationCondition.unknown
    assert limited.solution_status == local.solution_status == contrib.SolutionStatus.feasible


def test_contrib_without_a_solution():
    model, solver = impossible(), factory.SolverFactory("rsglob")
    with pytest.raises(util.NoOptimalSolutionError, match="infeasible problem"):
        solver.solve(model)
    with pytest.raises(ApplicationError, match='unknown option "nonsense"'):
        solver.solve(model, solver_options={"nonsense": 1})
    lenient = {"raise_exception_on_nonoptimal_result": False, "load_solutions": False}
    results = solver.solve(model, solver_options={"iisfind": 1}, **lenient)
    assert results.termination_condition == contrib.TerminationCondition.provenInfeasible
    with pytest.raises(util.NoSolutionError):
        results.solution_loader.load_vars()
    results.solution_loader.load_import_suffixes()
    assert model.long in model.iis


@pytest.mark.parametrize(
    ("algorithm", "solvers"),
    [
        ("gdpopt.lbb", {"minlp_solver": "rsglob"}),
        ("gdpopt.lbb", {"minlp_solver": "asl:rsglob"}),
        ("gdpopt.loa", {"nlp_solver": "rsglob", "mip_solver": "rsglob"}),
    ],
)
def test_gdpopt(algorithm, solvers):
    model = discs()
    results = pyo.SolverFactory(algorithm).solve(model, **solvers)
    assert results.solver.termination_condition == TerminationCondition.optimal
    assert pyo.value(model.distance) == approx(NEAREST_DISC, abs=1e-3)


def test_mbigm_also_drops_an_empty_disjunct():
    model = discs([(0, 0), (4, 1), (2, 4), (-3, -3)])
    pyo.TransformationFactory("gdp.mbigm").apply_to(model, solver=pyo.SolverFactory("rsglob"), threads=1)
    assert pyo.SolverFactory("rsglob").solve(model).problem.upper_bound == approx(NEAREST_DISC, abs=1e-3)


@pytest.mark.parametrize("strategy", ["OA", "ECP"])
def test_mindtpy(strategy):
    model = discs()
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    results = pyo.SolverFactory("mindtpy").solve(model, strategy=strategy, nlp_solver="rsglob", mip_solver="rsglob")
    assert results.solver.termination_condition == TerminationCondition.optimal
    assert pyo.value(model.distance) == approx(NEAREST_DISC, abs=1e-2)
