import math

import numpy as np
import pytest
import scipy.optimize

from evolution.polish import polish
from tests.support.landscapes import BAND, bowl, landscape


def least_feasible_value(landscape, start):
    values, bodies = landscape.evaluate(polish(landscape, np.array(start, dtype=float)))
    low, high = landscape.ranges.T
    return values[((low <= bodies) & (bodies <= high)).all(axis=1)].min()


def test_rosenbrocks_valley_is_followed_to_its_end():
    valley = landscape(
        lambda x: 100 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2, [(-np.inf, np.inf)] * 2
    )
    assert least_feasible_value(valley, [-1.2, 1]) < 1e-12


def test_the_point_ends_just_inside_an_active_inequality():
    disc = landscape(lambda x: x.sum(axis=1), [(-9, 9)] * 2, at_most_zero=[lambda x: (x**2).sum(axis=1) - 2])
    assert least_feasible_value(disc, [3, 0.5]) == pytest.approx(-2, abs=1e-10)


@pytest.mark.parametrize("copies", [1, 3])
def test_the_point_ends_at_the_favourable_edge_of_an_equalitys_band(copies):
    circle = [lambda x: (x**2).sum(axis=1) - 2] * copies
    steep = landscape(lambda x: 1000 * (x.sum(axis=1) + 2), [(-9, 9)] * 2, zero=circle)
    relaxed_optimum = 1000 * (2 - math.sqrt(2 * (2 + BAND)))
    assert least_feasible_value(steep, [-2, 0.5]) == pytest.approx(relaxed_optimum, abs=1e-9)


def test_integers_stay_as_they_are():
    mixed = landscape(bowl, [(-5, 5)] * 2, integer=[True, False])
    assert polish(mixed, np.array([3.0, 3.0]))[0] == pytest.approx([3, 1])


def test_a_start_where_nothing_is_defined_is_returned():
    nowhere = landscape(lambda x: np.sqrt(x[:, 0]), [(-5, 5)], zero=[lambda x: np.log(x[:, 0])])
    assert polish(nowhere, np.array([-3.0])).tolist()[0] == [-3]


def test_slsqp_never_gets_more_equalities_than_variables(monkeypatch):
    """It would corrupt the heap. Here, fixing the integer leaves three equalities in two variables."""
    minimize = scipy.optimize.minimize

    def checked(function, start, constraints, **options):
        assert sum(len(each["fun"](start)) for each in constraints if each["type"] == "eq") <= len(start)
        return minimize(function, start, constraints=constraints, **options)

    monkeypatch.setattr(scipy.optimize, "minimize", checked)
    rules = [lambda x: x[:, 0] - 2, lambda x: x[:, 0] ** 2 - 4, lambda x: x[:, 1] + x[:, 2] - 2 * x[:, 0]]
    mixed = landscape(bowl, [(-5, 5)] * 3, [lambda x: x[:, 1] - 4], rules, integer=[True, False, False])
    assert least_feasible_value(mixed, [2, 0, 3]) == pytest.approx(3, abs=1e-6)


@pytest.mark.parametrize(("variables", "constraints"), [(100, 3000), (100_000, 0)])
def test_a_problem_too_large_for_dense_algebra_is_left_alone(variables, constraints):
    large = landscape(bowl, [(-5, 5)] * variables, at_most_zero=[lambda x: x[:, 0] - 4] * constraints)
    assert not polish(large, np.zeros(variables)).any()


@pytest.mark.parametrize("slope", [1e-320, 1e308])
def test_extreme_slopes_lead_to_no_point_that_is_not_finite(slope):
    def objective(points):
        assert np.isfinite(points).all()
        return points[:, 1] ** 2

    extreme = landscape(objective, [(-np.inf, np.inf)] * 2, at_most_zero=[lambda x: slope * x[:, 0] + 1e-5])
    assert np.isfinite(polish(extreme, np.array([1.0, 1.0]))).all()
