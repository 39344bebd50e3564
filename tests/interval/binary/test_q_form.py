"""The semidefinite program gives good multipliers, and no multipliers can give a false bound."""

import math
import signal
import subprocess
import sys

import numpy as np
import pytest

from hybrid import ModelError
from interval.binary import q_form, semidefinite
from tests.support.polynomials import (
    as_function,
    autocorrelation,
    holds,
    least_value,
    random_terms,
    solve_whole,
)


@pytest.mark.parametrize("largest_in_process", [0, 99])
def test_the_root_bound_of_a_pentagon_is_that_of_goemans_and_williamson(monkeypatch, largest_in_process):
    """A tiny term takes the cuts off their lattice. The sixth edge makes the multipliers unequal."""
    monkeypatch.setattr(semidefinite, "LARGEST_IN_PROCESS", largest_in_process)

    def cut(x):
        return np.sum((x[:5] - np.roll(x[:5], 1)) ** 2) + (x[0] - x[5]) ** 2 + 1e-9 * x[0]

    result = solve_whole(cut, 6, "q-form", maximize=True, node_limit=1)
    assert result.upper_bound == pytest.approx(1 + (25 + 5 * math.sqrt(5)) / 8, rel=1e-3)


def test_no_nearby_multipliers_give_a_better_root_bound(monkeypatch):
    rng = np.random.default_rng(3)

    def function(x):
        return autocorrelation(6)(x) + 1e-9 * x[0]

    best = solve_whole(function, 6, "q-form", node_limit=1)
    assert best.statistics["products"] > 3
    solve = semidefinite.solve

    def disturbed(program):
        solution = yield from solve(program)
        return solution * rng.uniform(0.8, 1.2, len(solution))

    monkeypatch.setattr(semidefinite, "solve", disturbed)
    assert all(
        solve_whole(function, 6, "q-form", node_limit=1).lower_bound < best.lower_bound for _ in range(5)
    )


@pytest.mark.parametrize("multiplier", [0.0, -1e3, 1e-3])
def test_multipliers_that_do_not_convexify_are_shifted(monkeypatch, multiplier):
    def poor(quadratic):
        yield
        return np.full(len(quadratic.matrix), multiplier)

    monkeypatch.setattr(q_form, "best_multipliers", poor)
    for seed in range(8):
        terms = random_terms(np.random.default_rng(seed), 8, 40)
        result = solve_whole(as_function(terms), 8, "q-form")
        assert result.lower_bound == result.upper_bound == least_value(terms, [(0, 1)] * 8)


@pytest.mark.parametrize("child", ["raise MemoryError", "print('Failure')", "print(*['nan'] * 999)", ""])
def test_a_solver_that_fails_costs_only_time(monkeypatch, child):
    monkeypatch.setattr(semidefinite, "LARGEST_IN_PROCESS", 0)
    monkeypatch.setattr(semidefinite, "CHILD", ["-c", child])
    terms = random_terms(np.random.default_rng(0), 8, 40)
    result = solve_whole(as_function(terms), 8, "q-form")
    assert result.status == "optimal"
    assert holds(result, least_value(terms, [(0, 1)] * 8))


def test_a_solve_that_stops_ends_its_child(monkeypatch):
    children, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(popen(*a, **k)) or children[-1])
    monkeypatch.setattr(semidefinite, "LARGEST_IN_PROCESS", 0)
    monkeypatch.setattr(semidefinite, "CHILD", ["-c", "import time; time.sleep(20)"])
    result = solve_whole(lambda x: x[0] * x[1], 2, "q-form", callback=lambda _: bool(children))
    assert (result.status, children[0].returncode) == ("interrupted", -signal.SIGKILL)


@pytest.mark.parametrize("largest_in_process", [0, 99])
def test_scs_never_runs_in_this_process_where_it_could_swallow_ctrl_c(monkeypatch, largest_in_process):
    monkeypatch.setattr(semidefinite, "LARGEST_IN_PROCESS", largest_in_process)
    monkeypatch.delitem(sys.modules, "scs", raising=False)
    assert solve_whole(lambda x: x[0] * x[1] - x[0], 2, "q-form").fun == -1
    assert "scs" not in sys.modules


def test_the_barrier_method_and_scs_agree_on_the_root_bound_of_a_quartic(monkeypatch):
    def root_bound(largest_in_process):
        monkeypatch.setattr(semidefinite, "LARGEST_IN_PROCESS", largest_in_process)
        result = solve_whole(lambda x: autocorrelation(6)(x) + 1e-9 * x[0], 6, "q-form", node_limit=1)
        return result.lower_bound

    assert root_bound(99) == pytest.approx(root_bound(0), rel=0.01)


@pytest.mark.parametrize("constant", [lambda x: x[0] ** 2 - x[0] + 3, lambda x: x[0] * x[1] * (1 - x[0]) + 3])
def test_a_polynomial_that_is_constant_on_zeros_and_ones(constant):
    result = solve_whole(constant, 2, "q-form")
    assert (result.status, result.fun) == ("optimal", 3)


def test_a_matrix_of_zeros_needs_no_multipliers():
    with pytest.raises(StopIteration) as end:
        next(q_form.best_multipliers(q_form.Quadratic([], [(0, 1)], np.zeros((2, 2)))))
    assert end.value.value.tolist() == [0, 0]


def test_without_the_solver_the_message_names_its_install_command(monkeypatch):
    monkeypatch.setattr(semidefinite, "has_solver", lambda: False)
    with pytest.raises(ModelError, match=r'pip install "\.\[sdp\]"'):
        solve_whole(lambda x: x[0] * x[1], 2, "q-form")


@pytest.mark.parametrize("installed", [True, False])
def test_auto_takes_a_large_dense_quadratic_with_or_without_the_solver(monkeypatch, installed):
    """The sum of squares is 0 at the planted point only."""
    monkeypatch.setattr(semidefinite, "has_solver", lambda: installed)
    rng = np.random.default_rng(0)
    planted, rows = rng.integers(2, size=40), rng.integers(-3, 4, (40, 40))
    result = solve_whole(lambda x: np.sum((rows @ (x - planted)) ** 2), 40)
    assert (result.status, result.statistics["route"], result.fun) == ("optimal", "q-form", 0)
    assert result.x.tolist() == planted.tolist()
