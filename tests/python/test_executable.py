"""The executable that the wheel puts on the PATH, alone and under CasADi."""

import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import casadi
import pytest
from pytest import approx

import rsglob

ROOT = Path(__file__).parents[2]
EXECUTABLE = shutil.which("rsglob", path=sysconfig.get_path("scripts"))
unix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and a POSIX shell")


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_it_answers_as_ampl_expects(tmp_path):
    shutil.copy(ROOT / "nl-fixtures/papers/haverly1.nl", tmp_path)
    assert run(EXECUTABLE, "-v").stdout.startswith(f"rsglob {rsglob.__version__}")
    assert run(EXECUTABLE, tmp_path / "haverly1", "-AMPL").returncode == 0
    assert "objno 0 0" in (tmp_path / "haverly1.sol").read_text()
    assert run(EXECUTABLE, tmp_path / "haverly1", "nonsense=1").returncode == 1


def test_the_checker_confirms_a_certificate(tmp_path):
    checker, proof = shutil.which("rsglob-check", path=sysconfig.get_path("scripts")), tmp_path / "proof"
    problem = rsglob.Problem()
    x = problem.continuous("x", -2, 3)
    problem.minimize(x**3 - 3 * x**2)
    assert problem.solve(certificate=str(proof)).status == "optimal"
    checked = run(checker, tmp_path / "proof.nl", proof)
    assert checked.returncode == 0
    assert "objective 1 is at least -20.0" in checked.stdout
    assert run(checker, ROOT / "nl-fixtures/papers/haverly1.nl", proof).returncode == 1


@unix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_an_answer(tmp_path, number):
    (tmp_path / "hard.mod").write_text(
        "var x{1..14, 1..2} in [0, 1]; var d in [0, 2]; maximize spread: d;"
        "apart{i in 1..14, j in 1..i-1}: sum{k in 1..2} (x[i,k] - x[j,k])^2 >= d;"
    )
    with subprocess.Popen([EXECUTABLE, tmp_path / "hard.mod"], stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if line.startswith("*"))
        process.send_signal(number)
        assert "interrupted, feasible solution" in process.stdout.read()
    assert process.returncode == 0


def test_python_and_the_executable_start_without_heavy_imports():
    script = "import sys, _rsglob.command; print({'numpy', 'pyomo', 'rsglob'} & set(sys.modules))"
    assert run(sys.executable, "-c", script).stdout == "set()\n"


@unix_only
def test_casadi(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = casadi.SX.sym("x", 2)
    model = {"x": x, "f": (x[0] - 1) ** 2 + (x[1] - 2) ** 2, "g": x[0] * x[1]}
    answer = casadi.nlpsol("s", "ampl", model, {"solver": EXECUTABLE})(x0=0.5, lbx=0, ubx=3, lbg=-casadi.inf, ubg=1)
    assert answer["x"].elements() == approx([0.5357, 1.8668], abs=1e-3)
    assert abs(float(answer["lam_g"])) == approx(2 * (1 - 0.5357) / 1.8668, abs=1e-3)
