"""These tests need the wheel to be installed."""

import numpy as np
import pytest

import rsglob


@pytest.fixture
def p():
    return rsglob.Problem()


@pytest.fixture
def hard():
    """Fourteen points as far apart in a square as can be: solutions come at once, and a proof does not."""
    problem = rsglob.Problem()
    points, spread = problem.continuous("point", 0, 1, shape=(14, 2)), problem.continuous("spread", 0, 2)
    first, second = np.triu_indices(14, 1)
    problem.constrain(((points[first] - points[second]) ** 2).sum(axis=1) >= spread)
    problem.maximize(spread)
    problem.set_start(problem.variables, [*np.ravel([(i / 14, i % 4 / 3) for i in range(14)]), 0.001])
    return problem
