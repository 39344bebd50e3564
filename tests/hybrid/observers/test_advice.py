"""An open gap comes with its cause and a way out."""

import re

import numpy as np
import pytest

from hybrid import Problem, solve_hybrid
from tests.support.problems import LONG


def test_the_variable_that_lacks_a_bound_is_named():
    problem = Problem()
    near, far = problem.variable("near", 0, 9), problem.variable("far", 0)
    problem.minimize(np.sin(near * far) + np.cos(near + far) * np.sin(far) - far * np.exp(-far) * far)
    message = solve_hybrid(problem, node_limit=50).message
    assert ("values of far," in message, "finite bounds" in message, "near" in message) == (True, True, False)


def test_the_suggested_tolerance_does_close_the_gap():
    stopped = solve_hybrid(**LONG, node_limit=400, deterministic=True, seed=1)
    suggested = float(re.search(r"eps_obj=([\d.e+-]+)", stopped.message)[1])
    assert stopped.status == "node_limit"
    assert stopped.gap <= suggested <= 2.1 * stopped.gap


def test_a_search_without_a_point_suggests_a_start():
    def rules(x):
        return np.sin(x[0]) * np.cos(x[1]) + np.cos(x[0]) * np.sin(x[1]) >= 1.001

    result = solve_hybrid(np.sum, [(-3, 3)] * 2, constraints=rules, node_limit=3)
    assert "no feasible point was found; try a feasible x0" in result.message


def test_a_pole_is_suspected_where_no_bound_is_finite():
    result = solve_hybrid(lambda x: np.log(x[0] ** 2 + x[1] ** 2), [(-1, 2)] * 2, node_limit=30)
    assert "pole" in result.message


@pytest.mark.parametrize(("scale", "options"), [(100, {}), (1e-4, {"eps_abs": 1e-12})], ids=["wide", "tiny"])
def test_a_gap_beyond_the_reach_of_eps_obj_is_closed_by_the_suggestion(scale, options):
    def solve(**tolerances):
        def cost(x):
            return scale * (np.sum(x * np.sin(x * x[::-1] + x)) + 10)

        return solve_hybrid(cost, [(-3, 3)] * 4, mode="interval", node_limit=4, threads=1, **tolerances)

    stopped = solve(**options)
    name, value = re.search(r"(eps_\w+)=([\d.e+-]+)", stopped.message).groups()
    assert (stopped.status, solve(**options | {name: float(value)}).status) == ("node_limit", "optimal")


def test_no_tolerance_is_suggested_when_only_the_minimizers_are_unfinished():
    result = solve_hybrid(lambda x: (x[0] - x[1]) ** 2, [(-3, 3)] * 2, all_minimizers=True, node_limit=200)
    assert ("eps_x" in result.message, "eps_obj" in result.message) == (True, False)


@pytest.mark.parametrize(
    ("upper", "whole", "rules"),
    [
        (1e20, True, lambda x: 2 * x[0] + 3 * x[1] <= 7),
        (1e20, False, lambda x: x[0] + x[1] <= -1),
        (9, True, lambda x: [0.1 * x[0] <= 1e20 * x[1], x[1] <= 0]),
        (9, True, lambda x: 0.1 * x[0] + 0.1 * x[1] < 0.4),
    ],
    ids=["huge bounds", "infeasible", "huge factor", "strict"],
)
def test_rounding_is_not_blamed_for_a_real_miss(upper, whole, rules):
    result = solve_hybrid(np.sum, [(0, upper)] * 2, integrality=whole, maximize=True, constraints=rules)
    assert "only by rounding" not in result.message


def test_a_huge_number_in_one_row_hides_no_near_miss_in_another():
    def rules(x):
        return [0.1 * x[0] + 0.2 * x[1] <= 0.3, x[0] - x[1] <= 1e18]

    result = solve_hybrid(np.sum, [(0, 5)] * 2, integrality=True, maximize=True, constraints=rules)
    assert (result.fun, "with the value 3, misses" in result.message) == (2, True)
