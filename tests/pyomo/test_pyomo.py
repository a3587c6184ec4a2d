"""Drives the executable named by RSGLOB, or else that on the PATH, through Pyomo's ASL plugin."""

import math
import os

import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition


@pytest.fixture
def solver():
    return pyo.SolverFactory("asl:rsglob", executable=os.environ.get("RSGLOB", "rsglob"))


def solve(solver, model, **arguments):
    return solver.solve(model, **arguments).solver.termination_condition


def test_the_version_is_recognised(solver):
    assert solver.available()
    assert len(solver.version()) >= 3


def test_a_nonconvex_integer_model_is_solved(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 4))
    model.k = pyo.Var(domain=pyo.Integers, bounds=(0, 5))
    model.area = pyo.Constraint(expr=model.x * model.k <= 5)
    model.gain = pyo.Objective(expr=model.x**2 + 3 * model.k, sense=pyo.maximize)
    assert solve(solver, model) == TerminationCondition.optimal
    assert (model.x.value, model.k.value) == (pytest.approx(4, abs=1e-3), 1)


def test_an_infeasible_model_returns_its_conflict(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(-2, 2))
    model.disc = pyo.Constraint(expr=model.x[1] ** 2 + model.x[2] ** 2 <= 1)
    model.harmless = pyo.Constraint(expr=model.x[1] - model.x[2] <= 3)
    model.line = pyo.Constraint(expr=model.x[1] + model.x[2] >= 1.5)
    model.cost = pyo.Objective(expr=model.x[1])
    model.iis = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(solver, model, options={"iisfind": True}) == TerminationCondition.infeasible
    assert {member.name for member in model.iis} == {"disc", "line"}


def test_an_unbounded_model(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 1))
    model.t = pyo.Var()
    model.above = pyo.Constraint(expr=model.t >= model.x**2)
    model.gain = pyo.Objective(expr=model.t, sense=pyo.maximize)
    assert solve(solver, model) == TerminationCondition.unbounded


def test_a_time_limit_returns_the_best_point_and_a_bound(solver):
    points = range(14)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(points, bounds=(0, 1), initialize=lambda _, i: i / 14)
    model.y = pyo.Var(points, bounds=(0, 1), initialize=lambda _, i: i % 4 / 3)
    model.d = pyo.Var(bounds=(0, 2), initialize=0)
    model.apart = pyo.Constraint(
        [(i, j) for i in points for j in range(i)],
        rule=lambda m, i, j: (m.x[i] - m.x[j]) ** 2 + (m.y[i] - m.y[j]) ** 2 >= m.d,
    )
    model.spread = pyo.Objective(expr=model.d, sense=pyo.maximize)
    model.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(solver, model, options={"timelim": 2}) == TerminationCondition.maxIterations
    optimum = (2 * (4 - math.sqrt(3)) / 13) ** 2
    assert 0 < model.d.value <= optimum + 1e-5 <= model.bestbound[model.spread]


def test_a_maximum_has_duals_and_suffixes(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, 10))
    model.fence = pyo.Constraint(expr=model.x[1] + model.x[2] <= 4)
    model.area = pyo.Objective(expr=model.x[1] * model.x[2], sense=pyo.maximize)
    for name in ("dual", "bestbound", "relmipgap"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    model.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    model.priority[model.x[1]] = 3
    assert solve(solver, model) == TerminationCondition.optimal
    assert model.dual[model.fence] == pytest.approx(2, abs=1e-3)
    assert model.bestbound[model.area] == pytest.approx(4, abs=1e-3)
    assert model.relmipgap[model.area] <= 1e-4


@pytest.mark.parametrize(("kind", "expected"), [(1, [0, 0, 0, 1]), (2, [1, 1, 0, 0])])
def test_special_ordered_sets(solver, kind, expected):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), bounds=(0, 1))
    model.members = pyo.SOSConstraint(var=model.x, sos=kind)
    model.gain = pyo.Objective(expr=sum(c * model.x[i] for i, c in enumerate([4, 3, 1, 5])), sense=pyo.maximize)
    assert solve(solver, model) == TerminationCondition.optimal
    assert [model.x[i].value for i in range(4)] == pytest.approx(expected, abs=1e-3)


def test_conditions_and_complementarity(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-3, 3))
    model.y = pyo.Var()
    model.pair = Complementarity(expr=complements(model.y >= 0, model.y + 2 - model.x >= 0))
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    model.gain = pyo.Objective(expr=pyo.Expr_if(model.x >= 1, pyo.log(model.x), 0) - model.y, sense=pyo.maximize)
    assert solve(solver, model) == TerminationCondition.optimal
    assert pyo.value(model.gain) == pytest.approx(math.log(2), abs=1e-3)


def test_names_and_a_file_name_with_a_blank(solver, tmp_path):
    model = pyo.ConcreteModel()
    model.flow = pyo.Var(["north sea"], bounds=(1, 2))
    model.cost = pyo.Objective(expr=pyo.log(model.flow["north sea"]))
    report = tmp_path / "my run.json"
    solve(solver, model, symbolic_solver_labels=True, options={"report": str(report)})
    assert '"name": "flow[north sea]"' in report.read_text().replace("'", "")
