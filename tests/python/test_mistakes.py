"""A wrong call raises an exception that names the cause, and changes nothing."""

import math

import numpy as np
import pytest

import rsglob


def stranger():
    return rsglob.Problem().continuous("alien")


MISTAKES = [
    (lambda p, x, v: 0 <= x <= 1, TypeError, "between"),
    (lambda p, x, v: (0 <= x) <= 1, TypeError, "between"),
    (lambda p, x, v: 0 <= v <= 1, TypeError, "between"),
    (lambda p, x, v: x >= 1 or x <= 0, TypeError, "neither true nor false"),
    (lambda p, x, v: max(x, 1), TypeError, "maximum"),
    (lambda p, x, v: np.array([x, x]) <= 1, TypeError, "rsglob.array"),
    (lambda p, x, v: math.exp(x), TypeError, "rsglob.exp"),
    (lambda p, x, v: np.cbrt(v), TypeError, "numpy.cbrt"),
    (lambda p, x, v: x + "1", TypeError, "str"),
    (lambda p, x, v: x * math.nan, ValueError, "finite"),
    (lambda p, x, v: x <= math.nan, ValueError, "nan"),  # noqa: PLW0177
    (lambda p, x, v: x >= math.inf, ValueError, "from inf"),
    (lambda p, x, v: x / 0, ZeroDivisionError, "zero"),
    (lambda p, x, v: x + stranger(), ValueError, "alien belongs to another problem"),
    (lambda p, x, v: np.ones((2, 2)) @ v, ValueError, r"\(2, 2\) and \(3,\)"),
    (lambda p, x, v: np.array([1, math.inf, 0]) @ v, ValueError, "finite"),
    (lambda p, x, v: rsglob.implies(x, x <= 1), TypeError, "b == 1"),
    (lambda p, x, v: rsglob.between(x, x, 1), TypeError, "numbers"),
    (lambda p, x, v: rsglob.precision(x, 0), ValueError, "0 digits"),
    (lambda p, x, v: rsglob.piecewise_linear(x, xs=[1, 1], ys=[0, 1]), ValueError, "rise"),
    (lambda p, x, v: p.continuous(0, 1), TypeError, "name"),
    (lambda p, x, v: p.continuous("y", [0, 5], 4, shape=2), ValueError, r"y\[1\] cannot range from 5.0 to 4.0"),
    (lambda p, x, v: p.continuous("y", [0, 1]), ValueError, "shape"),
    (lambda p, x, v: p.integer("y", math.nan), ValueError, "nan"),
    (lambda p, x, v: p.constrain([x <= 1, x]), TypeError, "must be a condition"),
    (lambda p, x, v: p.constrain(sum([]) <= 1), TypeError, "quicksum"),
    (lambda p, x, v: p.constrain(x <= 1, x >= 0), TypeError, "name"),
    (lambda p, x, v: p.constrain([x <= 1, stranger() <= 1]), ValueError, "another problem"),
    (lambda p, x, v: p.complement(x >= 0, x), TypeError, "x - 1"),
    (lambda p, x, v: p.sos1([x, x]), ValueError, "twice"),
    (lambda p, x, v: p.sos2([x, 2 * x]), TypeError, "expected a variable"),
    (lambda p, x, v: p.minimize(v), TypeError, "one expression"),
    (lambda p, x, v: p.set_bounds([x, stranger()], 0, 0), ValueError, "another problem"),
    (lambda p, x, v: p.variable("y"), KeyError, "no variable named y"),
    (lambda p, x, v: p.solve(timelmi=1), ValueError, 'nearest is "timelim"'),
    (lambda p, x, v: p.solve(mipgap=-1), ValueError, "mipgap needs a number, 0 or more"),
    (lambda p, x, v: p.solve(report="run.html"), ValueError, "executable takes the option report"),
    (lambda p, x, v: p.solve(strategy="missing.cfg"), rsglob.SolveError, "missing.cfg"),
    (lambda p, x, v: p.solve(callback=3), TypeError, "callback"),
    (lambda p, x, v: p.solve()[0], TypeError, "expected a variable"),
    (lambda p, x, v: p.solve()[{0: x}], TypeError, "dictionary"),
    (lambda p, x, v: p.solve()[stranger()], ValueError, "another problem"),
    (lambda p, x, v: p.solve()[rsglob.log(x - 9)], ValueError, "undefined"),
    (lambda p, x, v: p.solve().dual(x <= 1), TypeError, "Problem.constrain returned"),
    (lambda p, x, v: p.solve().solutions[0].box(x), ValueError, "rigorous=True"),
    (lambda p, x, v: rsglob.read("missing.nl"), FileNotFoundError, "missing.nl"),
]


@pytest.mark.parametrize(("mistake", "error", "words"), MISTAKES, ids=[words for *_, words in MISTAKES])
def test_a_mistake(p, mistake, error, words):
    x, v = p.continuous("x", 0, 4), p.continuous("v", 0, 1, shape=3)
    p.minimize(x)
    with pytest.raises(error, match=words):
        mistake(p, x, v)
    assert (len(p.variables), p.constraints, x.upper) == (4, (), 4)


def test_asking_a_result_for_what_it_lacks(p):
    x = p.continuous("x", 0, 4)
    either = p.constrain((x <= 1) | (x >= 3), "either")
    p.minimize(x)
    before = p.solve()
    with pytest.raises(ValueError, match="either has no sides"):
        p.set_sides(either, 0, 1)
    with pytest.raises(ValueError, match="newer"):
        before[p.continuous("y")]
    late = p.constrain(x >= 5, "late")
    with pytest.raises(ValueError, match="late was added after"):
        before.dual(late)
    after = p.solve()
    for ask in (lambda: after[x], lambda: after.dual(late), lambda: after.reduced_cost(x)):
        with pytest.raises(ValueError, match="status is 'infeasible'"):
            ask()


def test_a_malformed_file(tmp_path):
    (tmp_path / "bad.mod").write_text("var x;\nminimize f: x +;\n")
    with pytest.raises(rsglob.ReadError, match=r"bad\.mod, line 2"):
        rsglob.read(tmp_path / "bad.mod")
