"""`ranges` holds every point up to a level, after any stop."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import hybrid


def valleys(x):
    return (x[0] ** 2 - 1) ** 2 + 4 * x[1] ** 2


SQUARE, EXACT = [(-5, 5)] * 2, np.array([[-(1.5**0.5), 1.5**0.5], [-0.25, 0.25]])


def holds(outer, inner):
    return np.all(outer[:, 0] <= inner[:, 0]) and np.all(inner[:, 1] <= outer[:, 1])


@pytest.mark.parametrize("sign", [1, -1])
def test_both_valleys_count(sign):
    found = hybrid.ranges(lambda x: sign * valleys(x), SQUARE, level=sign * 0.25, maximize=sign < 0)
    assert found.status == "optimal"
    assert holds(found.box, EXACT)
    assert holds(EXACT, found.reached)
    assert np.allclose(found.box, EXACT, rtol=0, atol=2e-6)


@pytest.mark.parametrize(
    ("options", "status"), [({"node_limit": 3}, "node_limit"), ({"callback": lambda _: True}, "interrupted")]
)
def test_a_stop_leaves_a_box_that_holds_them(options, status):
    found = hybrid.ranges(valleys, SQUARE, level=0.25, strategy="textbook", **options)
    assert found.status == status
    assert holds(found.box, EXACT)


def test_constraints_and_integers():
    found = hybrid.ranges(
        lambda x: x @ x, SQUARE, level=10, constraints=lambda x: x[1] >= 1, integrality=[True, False]
    )
    assert found.status == "optimal"
    assert np.allclose(found.box, [[-3, 3], [1, 10**0.5]], atol=1e-5)


def test_a_level_below_the_optimum_is_empty():
    found = hybrid.ranges(valleys, SQUARE, level=-0.1)
    assert found.status == "infeasible"
    assert found.box.tolist() == [[math.inf, -math.inf]] * 2
    assert "empty" in repr(found)


def test_a_face_at_infinity():
    found = hybrid.ranges(lambda x: np.exp(x[0]), [(None, None)], level=1, node_limit=5000)
    assert found.status != "optimal"
    assert found.box[0, 0] == -math.inf
    assert 0 <= found.box[0, 1] <= 1e-6


T = np.linspace(0, 4, 20)
Y = 2.5 * np.exp(-1.3 * T) + 0.05 * np.cos(7 * T**2)


def test_a_line_gets_the_intervals_of_student():
    line = stats.linregress(T, Y)
    reach = stats.t.ppf(0.975, 18) * np.array([line.stderr, line.intercept_stderr])
    found = hybrid.ranges(
        lambda p: np.sum((p[0] * T + p[1] - Y) ** 2), SQUARE, confidence=0.95, observations=20
    )
    assert found.status == "optimal"
    assert np.allclose(
        found.box, np.array([[line.slope], [line.intercept]]) + np.outer(reach, [-1, 1]), atol=1e-5
    )


def test_a_decay_gets_its_profile_interval():
    found = hybrid.ranges(
        lambda p: np.sum((p[0] * np.exp(-p[1] * T) - Y) ** 2),
        [(0, 10), (0, 20)],
        confidence=0.9,
        observations=20,
    )

    def above_level(rate):
        return np.linalg.lstsq(np.exp(-rate * T)[:, None], Y, rcond=None)[1][0] - found.level

    right = np.array([[optimize.brentq(above_level, 1.3, end, xtol=1e-14) for end in (0.5, 3)]])
    assert found.status == "optimal"
    assert holds(found.box[1:], right)
    assert np.allclose(found.box[1:], right, rtol=2e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either a level"),
        ({"confidence": 0.95}, "number of observations"),
        ({"confidence": 95, "observations": 9}, "between 0 and 1"),
        ({"confidence": 0.95, "observations": 2}, "more observations than its 2 parameters"),
        ({"level": math.nan}, "finite number"),
        ({"level": 1, "mode": "evolution"}, "mode hybrid or interval"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        hybrid.ranges(valleys, SQUARE, **arguments)


def test_eps_ineq_widens_the_constraints_and_not_the_level():
    found = hybrid.ranges(
        lambda x: x @ x, SQUARE, level=1, constraints=lambda x: x[0] <= 0, eps_ineq=0.5, mode="interval"
    )
    assert found.status == "optimal"
    assert np.allclose(found.box, [[-1, 0.5], [-1, 1]], rtol=0, atol=2e-6)
