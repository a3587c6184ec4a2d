"""Arrays of expressions do what NumPy does with their values."""

import numpy as np
import pytest
import scipy.sparse
from pytest import approx

import rsglob

VALUES = np.array([[0.2, 0.5, 0.9], [0.7, 0.1, 0.4]])
MATRIX = np.array([[1.0, 0, -2], [0, 0, 0], [3, 4, 0.5]])
FORMULAS = {
    "broadcasting": lambda x: (x + MATRIX[0]) * x[0] / 2 - 3 / x,
    "a scalar with numbers": lambda x: MATRIX * x[0, 0] + x[1, 1] ** MATRIX,
    "NumPy's scalars": lambda x: np.float64(2) * x[0, 0] - np.int64(3) / x[0, 1] + x[1, 1] * np.True_,
    "matrix times vector": lambda x: MATRIX @ x[0],
    "vector times matrix": lambda x: x[0] @ MATRIX,
    "matrices": lambda x: x @ MATRIX + (MATRIX @ x.T).T,
    "numbers times matrix": lambda x: [1, 2] @ x + (x @ [1, 0, 2]).sum(),
    "a quadratic form": lambda x: x[0] @ MATRIX @ x[1],
    "expressions on both sides": lambda x: x @ x.T,
    "stacks": lambda x: np.stack([MATRIX, -MATRIX]) @ x.T,
    "a sparse matrix": lambda x: x[0] @ scipy.sparse.csr_array(MATRIX).T + x @ scipy.sparse.csc_matrix(MATRIX),
    "sums": lambda x: x.sum() + x.sum(axis=0) + np.cumsum(x[0]) + x.mean(axis=0) + np.prod(x[1]),
    "short sums": lambda x: x[:, :0].sum(axis=1) + ((x[0, :1] >= 0).sum() <= 2),
    "extremes": lambda x: x.max() + x.min(axis=0) + np.maximum(x, 0.45),
    "functions": lambda x: np.exp(x) + np.arctan2(x, 2) + np.sqrt(x[0, 0]) + abs(-x) + np.square(x) + np.arcsin(x),
    "joining": lambda x: np.diff(np.concatenate([x[0], [5], x[1]])),
    "products": lambda x: np.outer(x[0], x[1]) + np.dot(MATRIX, x[0]) + np.linalg.norm(x[0]),
    "conditions": lambda x: 1 * ((x >= 0.4) & ~(x > 0.8) | (MATRIX[2] <= x)) + 2 * (x[0, 0] <= x),
}


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_as_on_numbers(p, formula):
    x = p.continuous("x", VALUES, VALUES, shape=(2, 3))
    built, expected = formula(x), formula(VALUES)
    assert isinstance(built, rsglob.Array if np.ndim(expected) else rsglob.Expression)
    assert p.solve()[built] == approx(expected)


def test_functions_take_arrays_and_lists(p):
    x = p.continuous("x", VALUES, VALUES, shape=(2, 3))
    result = p.solve()
    assert result[rsglob.if_else(x > 0.45, rsglob.log(x), 0)] == approx(np.where(VALUES > 0.45, np.log(VALUES), 0))
    assert result[rsglob.sin([x[0, 0], 2])] == approx(np.sin([0.2, 2]))
    pieces = rsglob.piecewise_linear(x, xs=[0, 0.3, 1], ys=[1, 0, 2])
    assert result[pieces] == approx(np.interp(VALUES, [0, 0.3, 1], [1, 0, 2]))


def test_a_linear_program_with_its_duals(p):
    x = p.continuous("x", 0, [np.inf, np.inf, 5], shape=3)
    rows = p.constrain(np.array([[1, 2, 1], [3, 1, 1]]) @ x <= [4, 7], "stock")
    p.maximize(np.array([5, 5, 1]) @ x)
    result = p.solve()
    assert result[x] == approx([2, 1, 0], abs=1e-5)
    assert result.dual(rows) == approx([2, 1], abs=1e-5)
    assert result.reduced_cost(x) == approx([0, 0, -2], abs=1e-5)
    assert (rows[1].name, x[2].name, x[2].upper) == ("stock[1]", "x[2]", 5)


def test_a_convex_quadratic_form_is_recognised(p):
    factor = np.random.default_rng(1).normal(size=(12, 12))
    form = factor @ factor.T + np.eye(12)
    x = p.continuous("x", -5, 5, shape=12)
    p.constrain(x.sum() == 1)
    p.minimize(x @ form @ x)
    result = p.solve(nodelim=1)
    assert (result.status, result.objective) == ("optimal", approx(1 / np.linalg.inv(form).sum(), rel=1e-4))


def test_an_array_of_loose_expressions_and_numbers(p):
    x, y = p.continuous("x", 0, 9), p.continuous("y", 0, 9)
    p.constrain(rsglob.array([[x + y, 2 * y], [1, x]]) <= [[5, 4], [1, 9]])
    p.maximize(x + 2 * y)
    assert p.solve().objective == approx(7)
    p.constrain(np.concatenate([p.variables, [3]]) <= 2)
    assert p.solve().status == "infeasible"
