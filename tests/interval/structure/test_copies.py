"""One search may stand for two blocks only if they are the same problem."""

import numpy as np
import pytest

from hybrid.inputs.load import build_model
from interval import Interval
from interval.model.problem import Problem
from interval.search import Program
from interval.structure.partition import split_into_blocks
from interval.structure.sums import expand, group_copies


def block(problem, name, upper=2, integer=False, factor=3, most=1, turned=False):
    x = problem.variable(f"{name}x", 0, upper)
    y = (problem.integer if integer else problem.variable)(f"{name}y", 1, 2)
    problem.subject_to(x * y <= most)
    u = Interval(1, 2) * x
    return np.sin(factor * x + y) + (y / (x + 1) if turned else (x + 1) / y) + np.sin(u) * np.cos(u)


@pytest.mark.parametrize(
    "change",
    [{}, {"upper": 3}, {"integer": True}, {"factor": 3 + 2**-50}, {"most": 2}, {"turned": True}],
)
def test_blocks_are_copies_unless_something_differs(change):
    problem = Problem()
    problem.minimize(block(problem, "a") + block(problem, "b", **change))
    assert distinct_blocks(problem) == (2 if change else 1)


def test_one_unknown_constant_used_twice_is_no_copy_of_two():
    problem = Problem()
    x, y = problem.variable("x", 0, 1), problem.variable("y", 0, 1)
    u = Interval(1, 2) * x
    problem.minimize(np.sin(u) * np.cos(u) + np.sin(Interval(1, 2) * y) * np.cos(Interval(1, 2) * y))
    assert distinct_blocks(problem) == 2


def distinct_blocks(problem):
    model = Program(build_model(problem), 1e-8).simplified
    terms, _ = expand(model.graph, {model.objective: 1})
    return len(group_copies(model, split_into_blocks(model, terms, model.conditions)))
