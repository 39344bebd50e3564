"""Step functions, and boxes that nothing can decide."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from hybrid import Problem, solve_hybrid
from tests.support.models import model
from tests.support.soundness import run

STEPS = {
    "floor": (lambda x: np.sum((np.floor(x) + 0.5) ** 2), 3, 0.75),
    "ceil": (lambda x: np.abs(np.ceil(3 * x[0]) - 1.25) + (x[1] - 1) ** 2, 2, 0.25),
    "coupled": (lambda x: (np.floor(x[0]) - 2 * np.floor(x[1]) + 0.25) ** 2, 2, 0.0625),
    "sign": (lambda x: (np.sign(x[0] - 1) - 0.5) ** 2 + (np.sign(x[0] + x[1]) + 0.5) ** 2, 2, 0.5),
    "branch": (lambda x: np.sum(np.where(x > 1, 2.0, -3.0) ** 2), 8, 32),
}


@pytest.mark.parametrize("name", STEPS)
def test_a_step_function_closes(name):
    function, size, least = STEPS[name]
    _, step = run(model(function, [(-7, 9)] * size), "auto", nodes=20_000)
    assert step.outcome == "optimal"
    assert step.lower_bound <= least <= step.incumbent.value


@pytest.mark.parametrize("seed", range(30))
def test_no_combination_of_jumps_is_lost(seed):
    """The function is constant between quarters, so a grid of eighths holds each of its values."""
    a, b, c, d = np.random.default_rng(seed).integers(-3, 4, (4, 4)).tolist()

    def stairs(x, floor, ceil, sign, where):
        parts = [floor(2 * x[0]), ceil(4 * x[1]), sign(x[0] - 0.25), where(x[1] > 0.5, 1, -2)]
        first, second, third = (
            sum(k * part for k, part in zip(row, parts, strict=True)) for row in (a, b, c)
        )
        return (first + 0.5) ** 2 + second * third + d[0] * where(x[1] > 0.5, first, second)

    exact = math.floor, math.ceil, lambda t: (t > 0) - (t < 0), lambda test, yes, no: yes if test else no
    least = min(stairs(x, *exact) for x in product([Fraction(k, 8) for k in range(-8, 9)], repeat=2))
    traced = model(lambda x: stairs(x, np.floor, np.ceil, np.sign, np.where), [(-1, 1)] * 2)
    _, step = run(traced, "auto", nodes=500)
    assert step.lower_bound <= least


def test_an_undecidable_region_does_not_end_the_search_for_points():
    """Four discs fit one tray only as rounding decides, and two trays with room to spare."""
    problem = Problem()
    on, used = problem.binary("on", shape=(4, 2)), problem.binary("used", shape=2)
    x, y = (problem.variable(name, 0.1, 0.3, shape=4) for name in "xy")
    problem.subject_to([np.sum(row) == 1 for row in on], np.sum(on, axis=0) <= 4 * used)
    for tray, (i, j) in product(range(2), combinations(range(4), 2)):
        problem.subject_to((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 >= 0.2**2 * on[i, tray] * on[j, tray])
    problem.minimize(np.sum(used))
    seen = solve_hybrid(problem, mode="interval", deterministic=True, callback=lambda now: now.fun <= 2)
    assert seen.upper_bound <= 2


@pytest.mark.parametrize("bounds", [(1 + Fraction(1, 10**20), 3), (-3, 1 - Fraction(1, 10**20))])
def test_an_integer_that_only_rounded_bounds_admit_makes_no_unique_solution(bounds):
    problem = Problem()
    n, x = problem.integer("n", *bounds), problem.variable("x", 0.9, 1.1)
    problem.subject_to(x * x == n)
    assert not any(each.unique for each in solve_hybrid(problem).minimizers)


def test_an_integer_without_any_value_makes_no_unique_solution(tmp_path):
    path = tmp_path / "m.bch"
    path.write_text(
        "variables n in [1 + 1e-20, 2 - 1e-20]; y in [0, 3]; constraints y^2 = 2; integer(n); end"
    )
    assert not any(each.unique for each in solve_hybrid(path, node_limit=1).minimizers)
