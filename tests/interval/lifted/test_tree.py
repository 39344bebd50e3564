"""Below the root, some open box always holds the minimizer: no cut reaches a box where it does not hold."""

import random

import numpy as np
import pytest

from hybrid import Problem
from hybrid.inputs.task import read_task
from hybrid.options import Settings
from interval import _core
from interval.search import Program

VARIABLES, VALUES = 5, np.arange(-3.0, 4.0)
POINTS = np.array(np.meshgrid(*[VALUES] * VARIABLES)).reshape(VARIABLES, -1)
TERMS = [
    lambda a, b: a * b,
    lambda a, b: a / (b + 4),
    lambda a, b: (a - b) ** 2 / 2,
    lambda a, b: 4 * np.sin(a + b / 2),
    lambda a, b: np.exp((a + b) / 3),
    lambda a, b: np.abs(a + 2 * b),
    lambda a, b: np.maximum(a, b),
    lambda a, b: np.where(a <= 0.5, b, a * b),
]
MARGIN = 1e-9  # far above the rounding errors of NumPy, which enumerates the points


def nonconvex_model(chance):
    """A program in whole numbers, its minimizer, and a value just above the least."""
    problem = Problem()
    x = problem.integer("x", VALUES[0], VALUES[-1], shape=VARIABLES)

    def function(count):
        terms = [
            (chance.uniform(-1, 1), chance.choice(TERMS), *chance.sample(range(VARIABLES), 2))
            for _ in range(count)
        ]
        return (sum(c * term(at[i], at[j]) for c, term, i, j in terms) for at in (x, POINTS))

    (objective, values), (body, loads) = function(12), function(5)
    limit = np.quantile(loads, 0.3)
    problem.minimize(objective)
    problem.subject_to(body <= limit + MARGIN)
    best = np.where(loads <= limit, values, np.inf).argmin()
    return Program(read_task(problem, Settings()).source), POINTS[:, best].copy(), values[best] + MARGIN


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("has_cutoff", [False, True])
def test_an_open_box_holds_the_minimizer(threads, has_cutoff):
    settings, nodes = _core.Settings(), 0
    settings.threads = threads
    for seed in range(20):
        program, x, least = nonconvex_model(random.Random(seed))
        search = _core.BranchAndCut(program.core, settings)
        if has_cutoff:  # So close that a reduction which goes at all too far loses the minimizer.
            search.tighten(x, least + MARGIN)
        while search.floor > least and search.nodes < 200:
            boxes, bounds = search.boxes(1000, 1000)
            holds = ((boxes[..., 0] <= x) & (x <= boxes[..., 1])).all(axis=1)
            assert (holds & (bounds <= least)).any(), f"seed {seed}, after {search.nodes} boxes"
            search.advance(60, 8, 2**60)
            search.take_suggestions()
        assert search.lower_bound <= least
        nodes += search.nodes
    assert nodes > 100
