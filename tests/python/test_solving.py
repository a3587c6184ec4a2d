"""Reading, solving, watching and solving again."""

import gzip
import math
import signal
import threading
from pathlib import Path
from unittest import mock

import pytest
from pytest import approx

import rsglob

ROOT = Path(__file__).parents[2]
WIDEST_SPREAD = (2 * (4 - math.sqrt(3)) / 13) ** 2


def assert_stopped_with_a_valid_answer(result, status):
    assert result.status == status
    assert 0 < result.objective <= WIDEST_SPREAD + 1e-5 <= result.bound


def test_a_file_is_read_changed_and_solved_again():
    p = rsglob.read(ROOT / "ampl-scripts/haverly.mod")
    first = p.solve()
    assert (p.sense, first.objective, first[p.variable("B")]) == ("maximize", approx(400), approx(100))
    p.set_sides(p.constraint("demand1"), None, 600)
    assert p.solve().objective == approx(600)
    p.set_bounds(p.variable("A"), 0, 0)
    p.constrain(p.variable("B") <= 50)
    assert p.solve().objective == approx(200)
    assert first[p.variable("B")] == approx(100)


def test_a_nl_file_is_read():
    p = rsglob.read(str(ROOT / "nl-fixtures/papers/haverly1.nl"))
    assert abs(p.solve().objective) == approx(400)
    assert p.variables[0].name == "_svar[1]"


def test_a_gzipped_lp_file_is_read(tmp_path):
    text = "Maximize\n gain: x + 2 y\nSubject To\n stock: x + y <= 3\nBounds\n y <= 1\nEnd\n"
    (tmp_path / "small.lp.gz").write_bytes(gzip.compress(text.encode()))
    p = rsglob.read(tmp_path / "small.lp.gz")
    result = p.solve()
    assert (result.objective, result.dual(p.constraint("stock"))) == approx((4, 1))


@pytest.mark.parametrize(
    ("constraint", "dual"),
    [
        (lambda total, limit: total <= 4, 2),
        (lambda total, limit: 4 >= total, 2),
        (lambda total, limit: total <= limit, 2),
        (lambda total, limit: total == limit, 2),
        (lambda total, limit: total <= rsglob.array([limit]), [2]),
        (lambda total, limit: limit >= total, -2),
    ],
)
def test_a_dual_belongs_to_the_number_or_the_right_side(p, constraint, dual):
    x, y = p.continuous("x", 0, 9, shape=2)
    fence = p.constrain(constraint(x + y, p.continuous("limit", 4, 4)))
    p.maximize(x * y)
    assert p.solve().dual(fence) == approx(dual, abs=1e-3)


def test_the_pool_holds_distinct_local_optima(p):
    x = p.continuous("x", 0, 20)
    p.minimize(rsglob.cos(x) + x / 10)
    result = p.solve(method="multistart")
    assert result.status == rsglob.Status.HEURISTIC
    troughs = [k * math.pi - math.asin(0.1) for k in (1, 3, 5)]
    assert [solution[x] for solution in result.solutions[:3]] == approx(troughs, abs=1e-3)


def test_a_rigorous_enclosure(p):
    x = p.continuous("x", 0, 3)
    p.constrain(x**2 == 2)
    p.minimize(x)
    result = p.solve(rigorous=True)
    for lower, upper in (result.enclosure, result.solutions[0].box(x)):
        assert lower < math.sqrt(2) <= upper < lower + 1e-3


def test_all_solutions_of_a_system(p):
    x = p.continuous("x", -5, 5, shape=2)
    p.constrain([x @ x == 5, x.prod() == 2])
    result = p.solve(allsolutions=True)
    assert sorted(solution[x].round(6).tolist() for solution in result.solutions) == [
        [-2, -1],
        [-1, -2],
        [1, 2],
        [2, 1],
    ]
    assert {solution.proof for solution in result.solutions} == {"unique"}


def test_a_conflict(p):
    x, y = p.continuous("x", 0, 9), p.continuous("y", 0, 9)
    far = p.constrain((x >= 5) | (y <= -1), "far")
    p.complement(p.continuous("u", 0, 1), p.continuous("v", 0, 1))
    near = p.constrain(x <= 4, "near")
    result = p.solve(iisfind=True)
    assert (result.status, result.objective, result.conflict.constraints) == ("infeasible", None, (near, far))
    assert [[v.name for v in side] for side in (result.conflict.lower_bounds, result.conflict.upper_bounds)] == [
        ["y"],
        [],
    ]


def test_an_unbounded_problem(p):
    p.maximize(p.integer("k", 0))
    assert p.solve().status == "unbounded"


def test_limits(hard):
    assert_stopped_with_a_valid_answer(hard.solve(timelim=0.5), "time limit")
    assert_stopped_with_a_valid_answer(hard.solve(bestobjstop=1e-4), "objective target")


def test_a_callback_sees_solutions_and_stops_the_solve(hard):
    seen = []

    def watch(progress):
        if progress.solution:
            seen.append((progress.objective, progress.solution[hard.variable("spread")], threading.current_thread()))
            progress.stop()

    result = hard.solve(callback=watch)
    assert_stopped_with_a_valid_answer(result, "interrupted")
    assert seen[-1] == (result.objective, result.objective, threading.main_thread())


def test_an_exception_in_a_callback_ends_the_solve(hard):
    with pytest.raises(ZeroDivisionError):
        hard.solve(callback=lambda _: 1 / 0)


def test_a_change_during_a_solve_waits_for_the_next(hard):
    def change(progress):
        if progress.solution:
            hard.constrain(hard.variable("spread") <= -1)
            progress.stop()

    assert_stopped_with_a_valid_answer(hard.solve(callback=change), "interrupted")
    assert hard.solve().status == "infeasible"


def test_another_thread_runs_and_ctrl_c_returns_the_best_point(hard):
    found = threading.Event()
    presser = threading.Thread(target=lambda: found.wait() and signal.raise_signal(signal.SIGINT), daemon=True)
    # A test run in the background inherits an ignored SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    presser.start()
    try:
        result = hard.solve(callback=lambda progress: progress.solution and found.set())
    finally:
        signal.signal(signal.SIGINT, previous)
    assert_stopped_with_a_valid_answer(result, "interrupted")


def test_a_second_ctrl_c_gives_up_on_a_search_that_does_not_end():
    search = mock.Mock(**{"wait.side_effect": KeyboardInterrupt})
    with pytest.raises(KeyboardInterrupt):
        rsglob._search.follow(search, mock.Mock(), None)
    assert search.wait.call_count == 2


def test_only_outlev_prints(p, capfd):
    p.maximize(p.continuous("x", 0, 3))
    p.solve()
    assert capfd.readouterr() == ("", "")
    p.solve(outlev=1)
    lines = capfd.readouterr().out.splitlines()
    assert lines[0].startswith("*")
    assert lines[-1].startswith("optimal: objective 3, bound 3,")
