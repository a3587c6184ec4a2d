"""The examples, and the code in the manual, give the answers that they claim."""

import itertools
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from pytest import approx

ROOT = Path(__file__).parents[2]


def run(name):
    example = runpy.run_path(ROOT / "python/examples" / name)
    assert example["result"].status == "optimal"
    return example, example["result"]


def test_pooling():
    example, result = run("pooling.py")
    assert result.objective == approx(400)
    assert result.dual(example["demand"][1]) == approx(2, abs=1e-3)


def test_fit():
    example, result = run("fit.py")
    times, signal = example["TIMES"], example["SIGNAL"]
    near_truth = scipy.optimize.least_squares(
        lambda x: x[0] * np.exp(-x[1] * times) * np.cos(x[2] * times) - signal, [2, 0.3, 7]
    )
    assert result.bound <= 2 * near_truth.cost == approx(result.objective, rel=1e-3)


def test_design():
    example, result = run("design.py")

    def cost(diameter):
        loss = 10.67 * example["LENGTH"] * (example["FLOW"] / 130) ** 1.852 / diameter**4.87
        lift = max(loss.sum() - example["TOWER"], 0)
        return (
            np.inf if lift > 40 else example["LENGTH"] @ (900 * diameter**1.5) + 15_000 * (lift > 0) + 2_500 * lift**0.8
        )

    choices = np.array(list(itertools.product(example["SIZES"], repeat=3)))
    assert result.objective == approx(min(map(cost, choices)), rel=1e-4)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(page, capsys, tmp_path):
    """A page's blocks run as one script, in which each `print` states in a comment what it prints."""
    script = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL))
    claims = re.findall(r"^print\(.*\)  # (.*)$", script, re.MULTILINE)
    (tmp_path / "manual.py").write_text(script, encoding="utf-8")
    runpy.run_path(tmp_path / "manual.py")
    assert claims
    assert capsys.readouterr().out.splitlines() == claims
