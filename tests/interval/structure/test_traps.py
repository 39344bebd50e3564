"""Models and moments made to draw a false bound from the methods for structure."""

import math

import numpy as np
import pytest

from hybrid import Problem, solve_hybrid
from hybrid.inputs.load import build_model
from interval.search import Program
from interval.structure import lagrangian
from interval.structure.method import Goal
from tests.support.structured_models import methods_of


def run_turns(method, allowed, goal, count):
    allowed.begin(60, 10**6)
    for _ in range(count):
        if method.is_useful(goal):
            list(method.turn(goal))


def test_a_multiplier_of_the_wrong_sign_does_not_lose_an_objective_without_variables():
    def objective(x):
        return -np.exp(np.where(0 * x[0] > 1, 1.0, 2.0))

    model = build_model(objective, [(0, 1)] * 2, constraints=[lambda x: x[0] + x[1] <= 1])
    flat = Program(model, 0).simplified
    blocks, offset = lagrangian.relax(flat, {0: -1.0})
    parts = [block.cut_from(flat) for block in blocks]
    total = sum((part.graph.range(part.objective) for part in parts), offset)
    assert total.lo < -math.exp(2) + 1e-9


def test_an_interrupt_does_not_save_old_bounds_with_new_multipliers(monkeypatch):
    """The sum of four squares is at least 4 where the variables sum to 4, and 0 if that is ignored."""
    model = build_model(lambda x: np.sum(x**2), [(-5, 5)] * 4, constraints=[lambda x: np.sum(x) >= 4])
    flat = Program(model, 0).simplified
    goal = Goal(np.ones(4), 4.0, 4 - 1e-8)
    (method,), allowed = methods_of(flat)
    method.restore(
        {"multipliers": np.zeros(1), "source": 50.0, "tolerance": 1e-9}
        | {"parts": {"0": {"lower": 0.0, "closed": True, "x": np.zeros(1), "value": 0.0}}}
    )

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(lagrangian, "SumOfParts", interrupt)
        with pytest.raises(KeyboardInterrupt):
            run_turns(method, allowed, goal, 1)

    (resumed,), allowed = methods_of(flat)
    resumed.restore(method.save())
    run_turns(resumed, allowed, goal, 5)
    assert 4 - 1e-6 < resumed.lower_bound <= 4


def test_blocks_that_overflow_do_not_stand_in_for_one_without_a_point():
    weights = np.array([1000003, 2718281, 3141593, 4669201, 5772157, 6180339, 7071067])
    problem = Problem()
    x, n = problem.variable("x", 0, 900, shape=3), problem.integer("n", 0, 40, shape=7)
    problem.minimize(np.sum(n) - np.sum(np.exp(x)))
    problem.subject_to(weights @ n == int(weights @ [5, 31, 17, 23, 8, 39, 12]))
    assert solve_hybrid(problem, mode="interval", deterministic=True, node_limit=3000).lower_bound < -1e300
