"""Points that miss by a solver's tolerance become proven ones. Fractions confirm them."""

from fractions import Fraction

import numpy as np
import pytest

from hybrid import Problem, solve_hybrid
from interval.options import SearchOptions, resolve
from interval.program import Program
from interval.repair import Repair
from interval.search import BranchAndBound, Setup
from tests.support.large_models import circles, switched_copies


def repaired(problem, x, **more):
    return Repair(Program(problem.model(), 1e-8), **more).prove(np.asarray(x, dtype=float))


def nearly_switched(count, seed):
    rng = np.random.default_rng(seed)
    on = np.arange(count) % 2
    x, y = rng.uniform(0.1, 9, (2, count)) * on
    return np.concatenate([on, x, y, x + y]) + rng.normal(0, 1e-7, 4 * count)


@pytest.mark.parametrize("seed", range(3))
def test_switched_off_variables_and_opposite_rows_hold_exactly(seed):
    start = nearly_switched(110, seed)
    point = repaired(switched_copies(110), start)
    assert point.x == pytest.approx(start, abs=1e-5)
    for on, x, y, z in point.x.reshape(4, -1).T:
        assert Fraction(z) == Fraction(x) + Fraction(y) if on else x == y == 0


def test_a_thousand_variables_step_into_their_bands():
    point = repaired(
        circles(500), np.repeat([0.6, 0.8], 500) + np.random.default_rng(0).normal(0, 1e-4, 1000)
    )
    for x, y in point.x.reshape(2, -1).T:
        assert abs(Fraction(x) ** 2 + Fraction(y) ** 2 - 1) <= Fraction(1e-8)


def test_a_sliver_that_is_empty_gets_no_point():
    problem = Problem()
    x, y = problem.variable("x", 0, 1, shape=2)
    problem.minimize(x)
    problem.subject_to(x + y <= 1, x + y >= 1 + 2**-50)
    assert repaired(problem, [0.5, 0.5]) is None


def test_integers_that_no_real_values_fit_get_no_point():
    problem = switched_copies(2)
    problem.subject_to(problem["x"][0] >= 1e-9)
    assert repaired(problem, nearly_switched(2, 0)) is None


@pytest.mark.parametrize("bad", [np.nan, 1e300])
def test_a_wild_start_is_no_error(bad):
    problem = Problem()
    x, y = problem.variable("x", shape=2)
    problem.minimize(x)
    problem.subject_to(np.exp(x) + y * y == -1)
    assert repaired(problem, [bad, bad]) is None


def test_x0_is_repaired_in_the_mode_interval():
    problem, start = switched_copies(110), nearly_switched(110, 0)
    assert Program(problem.model(), 1e-8).prove(start) is None
    found = []
    solve_hybrid(problem, x0=start, mode="interval", node_limit=1, callback=lambda now: found.append(now.fun))
    _, x, y, z = start.reshape(4, -1)
    assert found[-1] <= np.sum((x - 1.1) ** 2 + (y - 2.3) ** 2 + (z - 3) ** 2) + 1e-2


def test_the_search_hands_its_near_misses_to_the_repair(monkeypatch):
    prove, points = Repair.prove, []
    monkeypatch.setattr(Repair, "prove", lambda *arguments: points.append(prove(*arguments)) or points[-1])
    program = Program(switched_copies(13).model(), 1e-8)
    step = BranchAndBound(program, resolve("auto", SearchOptions()), Setup(1e-6)).advance(1e3, 100)
    assert step.incumbent.value <= min(point.value for point in points if point)
