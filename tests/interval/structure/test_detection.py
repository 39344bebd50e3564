import numpy as np
import pytest

from hybrid.inputs.load import build_model
from interval.model.problem import Problem
from interval.search import Program
from tests.support.structured_models import methods_of


def found(objective, *constraints, size=5, lower=-1):
    problem = Problem()
    x = problem.variable("x", lower, 2, shape=size)
    problem.minimize(objective(x))
    problem.subject_to(*(constraint(x) for constraint in constraints))
    program = Program(build_model(problem), 1e-8)
    return [method.statistics()["method"] for method in methods_of(program.simplified)[0]][:1]


def linked(*pairs):
    return lambda x: sum(np.sin(x[i] * x[j]) for i, j in pairs)


def waves(x):
    return np.sum(np.sin(5 * x))


CHAIN = linked((3, 0), (4, 1), (0, 2), (2, 4))


@pytest.mark.parametrize(
    ("parts", "method"),
    [
        ([waves], "blocks"),
        ([lambda x: (3 - waves(x) * np.sqrt(2)) / 7], "blocks"),
        ([waves, lambda x: x[0] * x[1] <= 1], "blocks"),
        ([linked((0, 1), (2, 3), (3, 4))], "blocks"),
        ([CHAIN], "chain"),
        ([lambda x: CHAIN(x) + waves(x) + x[1]], "chain"),
        ([CHAIN, lambda x: x[0] + x[2] <= 1], "chain"),
        ([linked((3, 0), (4, 1), (0, 2)), lambda x: x[2] * x[4] <= 1], "chain"),
        ([linked((2, 0), (2, 1), (2, 3), (3, 4))], "tree"),
        ([waves, lambda x: np.sum(x) == 1], "lagrangian"),
        ([waves, lambda x: np.sum(x**2) <= 1, lambda x: x[0] <= x[1]], "lagrangian"),
        ([CHAIN, lambda x: np.sum(x) == 1], "lagrangian"),
        ([linked((0, 1), (1, 2), (2, 3), (3, 4), (4, 0))], None),
        ([lambda x: CHAIN(x) + x[0] * x[1] * x[2]], None),
        ([lambda x: np.cos(waves(x))], None),
        ([waves, lambda x: np.prod(x) <= 1], None),
        ([lambda x: 1.0], None),
    ],
)
def test_the_structure_is_found(parts, method):
    assert found(*parts) == ([method] if method else [])


def entropy(x):
    return np.sum(x * np.log(x / np.sum(x)))


@pytest.mark.parametrize(
    ("objective", "lower", "proportional"),
    [
        (entropy, 0, True),
        (lambda x: np.sqrt(np.sum(x**2)) * np.sin(x[0] / x[1]) + 4, 1, True),
        (lambda x: np.sqrt(np.sum(x**2)), -1, False),
        (lambda x: np.sqrt(np.sum(x**2) + 1), 0, False),
        (lambda x: entropy(x) + x[0] * x[1], 0, False),
        (lambda x: entropy(x) + x[0] * np.log(x[0]), 0, False),
        (lambda x: entropy(x) - 2 * x[0] * np.log(x[0]), 0, True),  # concave along rays
    ],
)
def test_only_what_is_least_at_the_ends_of_rays_is_searched_on_faces(objective, lower, proportional):
    assert (found(objective, size=3, lower=lower) == ["rays"]) == proportional
