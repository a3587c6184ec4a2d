"""Operators, conditions and the kinds of constraints."""

import doctest
import math

import pytest
from pytest import approx

import rsglob


def optimum(p):
    result = p.solve()
    assert result.status == "optimal"
    return approx(result.objective, abs=2e-3)


def test_the_example_in_the_docstring():
    assert doctest.testmod(rsglob) == (0, 8)


SAME_AS_MATH = [
    "sqrt",
    "exp",
    "log",
    "log10",
    "floor",
    "ceil",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "asinh",
    "atanh",
]
FORMULAS = {
    **{name: (getattr(rsglob, name), getattr(math, name)(0.37)) for name in SAME_AS_MATH},
    "acosh": (lambda x: rsglob.acosh(1 + x), math.acosh(1.37)),
    "atan2": (lambda x: rsglob.atan2(x, -2), math.atan2(0.37, -2)),
    "logistic": (rsglob.logistic, 1 / (1 + math.exp(-0.37))),
    "signpow": (lambda x: rsglob.signpow(-x, 1.5), -(0.37**1.5)),
    "arithmetic": (lambda x: (1 - x) * (+x - 2) / (3 + x) + 2 / x, 0.63 * -1.63 / 3.37 + 2 / 0.37),
    "powers": (lambda x: 2**x + x**3 + x**x, 2**0.37 + 0.37**3 + 0.37**0.37),
    "abs": (lambda x: abs(x - 1), 0.63),
    "floor division": (lambda x: -x // 0.25 + 1 // x, -0.37 // 0.25 + 1 // 0.37),
    "remainder": (lambda x: -x % 0.25 + 1 % x, -0.37 % 0.25 + 1 % 0.37),
    "fmod": (lambda x: rsglob.fmod(-x, 0.25), math.fmod(-0.37, 0.25)),
    "round": (lambda x: round(x, 1) + round(10 * x), 4.4),
    "trunc": (lambda x: rsglob.trunc(x, 1) + rsglob.trunc(-10 * x), -2.7),
    "precision": (lambda x: rsglob.precision(100 * x, 1), 40),
    "extremes": (lambda x: rsglob.minimum(1, 2, x) + rsglob.maximum(x, 5, 3), 5.37),
    "if_else": (lambda x: rsglob.if_else(x > 1, rsglob.log(x - 1), 7), 7),
    "count": (lambda x: sum([x < 1, x <= 0.2, x != 2, x == 2, x >= 0, x > 0.3]), 4),
    "piecewise": (lambda x: rsglob.piecewise_linear(x, xs=[-1, 0, 0.2, 1.2], ys=[9, 1, 2, 4]), 2.34),
    "beyond the pieces": (lambda x: rsglob.piecewise_linear(x, xs=[1, 2, 3], ys=[5, 7, 0]), 3.74),
}


@pytest.mark.parametrize(("formula", "expected"), FORMULAS.values(), ids=FORMULAS)
def test_an_operator_has_its_value_in_the_solver_and_in_a_result(p, formula, expected):
    x = p.continuous("x", 0.37, 0.37)
    p.minimize(formula(x))
    result = p.solve()
    assert (result.status, result.bound, result[formula(x)]) == ("optimal", approx(expected), approx(expected))


def test_an_indicator_constraint(p):
    x, is_open = p.continuous("x", 0, 10), p.binary("is_open")
    p.constrain(rsglob.implies(is_open == 0, x <= 2))
    p.maximize(x - 9 * is_open)
    assert optimum(p) == 2
    p.maximize(x - 7 * is_open)
    assert optimum(p) == 3


def test_logic(p):
    a, b, c = p.integer("k", 1, 5, shape=3)
    p.constrain(rsglob.all_different([a, b, c]))
    p.constrain(~(a > 3) & ((b < 2) | (c == 4)))
    p.constrain(sum(k >= 4 for k in (a, b, c)) <= 1)
    p.maximize(3 * a + 2 * b + c)
    assert optimum(p) == 17
    p.constrain(rsglob.iff(a == 3, rsglob.all_of([b == 1, rsglob.any_of([c == 2, c == 5])])))
    assert optimum(p) == 16


def test_a_strict_inequality_between_integers(p):
    k = p.integer("k", 0, 9)
    p.constrain([k < 7, k != 6])
    p.maximize(k)
    assert optimum(p) == 5


def test_between_and_infinite_sides(p):
    x = p.continuous("x")
    p.constrain([rsglob.between(1, 2 * x, 5), x <= math.inf])
    p.constrain(~rsglob.between(2, x, math.inf))
    p.minimize(x)
    assert optimum(p) == 0.5
    p.maximize(x)
    assert optimum(p) == 2


def test_complementarity(p):
    x, y = p.continuous("x", upper=4), p.continuous("y", upper=3)
    p.complement(x - 1, y)
    p.maximize(x + 2 * y)
    assert optimum(p) == 7


def test_special_ordered_sets(p):
    x = p.continuous("x", 0, 1, shape=4)
    p.maximize([4, 3, 1, 5] @ x)
    p.sos2(x)
    assert optimum(p) == 7
    p.sos1(x)
    assert optimum(p) == 5


def test_a_sum_of_100000_terms(p):
    x = p.continuous("x", 1, 1, shape=100)
    total = sum(i * x[i % 100] for i in range(100_000))
    p.minimize(total)
    result = p.solve()
    assert result.objective == result[total] == 99_999 * 50_000


def test_a_recurrence_shares_its_steps(p):
    """Written out, the last step would have 2**60 terms."""
    state = rate = p.continuous("rate", 0.3, 0.3)
    value = 0.3
    for _ in range(60):
        state, value = rsglob.sin(state) + rate * state, math.sin(value) + 0.3 * value
    p.minimize(state)
    assert optimum(p) == value


def test_an_empty_quicksum_makes_a_constraint(p):
    p.minimize(p.continuous("x", 0, 1))
    p.constrain(rsglob.quicksum([]) >= 1)
    assert p.solve().status == "infeasible"
