"""An open gap comes with its cause and a way out."""

import re

import numpy as np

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
