"""Sums of squares are found however they are written, and closed in few boxes."""

import numpy as np
import pytest
from scipy import optimize

from hybrid import Problem, solve_hybrid

T = np.linspace(0, 4, 25)
Y = 2 * np.exp(-0.5 * T) + 3 * np.exp(-2.5 * T) + 0.01 * np.cos(7 * T**2)
BOUNDS = [(0.1, 20), (0.05, 1.5), (0.1, 20), (0.5, 20)]
WEIGHTS = 1 + T


def miss(p):
    return p[0] * np.exp(-p[1] * T) + p[2] * np.exp(-p[3] * T) - Y


def least(residuals, start, bounds):
    found = optimize.least_squares(
        residuals, start, bounds=np.array(bounds, float).T, x_scale="jac", ftol=1e-15, xtol=1e-15, gtol=None
    )
    return 2 * found.cost


def solved(objective, bounds=BOUNDS, **options):
    options = {"eps_obj": 1e-7, "eps_abs": 0, "node_limit": 3000, "threads": 1} | options
    return solve_hybrid(objective, bounds, mode="interval", seed=1, **options)


def assert_closes(result, right):
    assert result.status == "optimal"
    assert result.lower_bound - 1e-9 * abs(right) <= right <= result.upper_bound + 1e-9 * abs(right)


PLAIN = least(miss, [2, 0.5, 3, 2.5], BOUNDS)
WEIGHTED = least(lambda p: WEIGHTS**0.5 * miss(p), [2, 0.5, 3, 2.5], BOUNDS)
RELATIVE = least(lambda p: miss(p) / (miss(p) + Y), [2, 0.5, 3, 2.5], BOUNDS)


@pytest.mark.parametrize(
    ("objective", "right"),
    [
        (lambda p: np.sum(miss(p) ** 2), PLAIN),
        (lambda p: miss(p) @ miss(p), PLAIN),
        (lambda p: sum(r * r for r in miss(p)), PLAIN),
        (lambda p: np.mean(np.abs(miss(p)) ** 2), PLAIN / 25),
        (lambda p: np.linalg.norm(miss(p)), PLAIN**0.5),
        (lambda p: 12.5 * np.log(np.mean(miss(p) ** 2)) + 3, 12.5 * np.log(PLAIN / 25) + 3),
        (lambda p: np.sum(WEIGHTS * miss(p) ** 2), WEIGHTED),
        (lambda p: np.sum((miss(p) / WEIGHTS**-0.5) ** 2), WEIGHTED),
        (lambda p: np.sum((miss(p) / (miss(p) + Y)) ** 2), RELATIVE),
    ],
)
def test_each_way_to_write_it_closes(objective, right):
    result = solved(objective, node_limit=20_000)
    assert result.statistics["least_squares"]["residuals"] == 25
    assert_closes(result, right)


def test_without_the_bound_the_same_boxes_leave_the_gap_open():
    result = solved(lambda p: np.sum(miss(p) ** 2), search={"least_squares": False}, node_limit=200)
    assert "least_squares" not in result.statistics
    assert result.status == "node_limit"
    assert_closes(solved(lambda p: np.sum(miss(p) ** 2), node_limit=200), PLAIN)


def test_a_maximized_score():
    assert_closes(solved(lambda p: 1 - np.sum(miss(p) ** 2), maximize=True), 1 - PLAIN)


def test_an_objective_variable():
    problem = Problem()
    p, z = problem.variable("p", *np.transpose(BOUNDS)), problem.variable("z")
    problem.minimize(z)
    problem.subject_to(z >= np.sum(miss(p) ** 2))
    assert_closes(solved(problem, None), PLAIN)


def test_linear_parameters_need_no_bounds():
    bounds = [(None, None), (0.05, 1), (None, None), (1.5, 20)]
    result = solved(lambda p: np.sum(miss(p) ** 2), bounds)
    assert result.statistics["least_squares"]["linear"] == [0, 2]
    assert_closes(result, PLAIN)


def test_an_active_constraint():
    right = least(
        lambda q: miss([q[0], q[1], 4.9 - q[0], q[2]]), [2, 0.5, 2.5], [BOUNDS[k] for k in (0, 1, 3)]
    )
    assert right > 2 * PLAIN
    result = solved(
        lambda p: np.sum(miss(p) ** 2), constraints=lambda p: p[0] + p[2] <= 4.9, node_limit=20_000
    )
    assert_closes(result, right)


def test_an_integer_parameter():
    right = min(least(lambda q, k=k: miss([*q, k]), [2, 0.5, 3], BOUNDS[:3]) for k in range(1, 21))
    assert_closes(solved(lambda p: np.sum(miss(p) ** 2), integrality=[0, 0, 0, 1]), right)


def test_both_orders_of_like_terms_are_minimizers():
    result = solved(
        lambda p: np.sum(miss(p) ** 2), [(0.1, 20), (0.1, 10)] * 2, all_minimizers=True, node_limit=20_000
    )
    assert_closes(result, PLAIN)
    first, second = (each.box.mean(axis=1) for each in result.minimizers)
    assert np.allclose(first, np.roll(second, 2), atol=1e-4)


def test_a_rational_model_with_poles_in_the_box():
    y = (1 + 2 * T) / (1 + 0.3 * T + 0.5 * T**2) + 0.01 * np.cos(7 * T**2)

    def residuals(p):
        return (p[0] + p[1] * T) / (1 + p[2] * T + p[3] * T**2) - y

    bounds = [(-10, 10)] * 4
    assert_closes(
        solved(lambda p: np.sum(residuals(p) ** 2), bounds), least(residuals, [1, 2, 0.3, 0.5], bounds)
    )


def test_a_change_point_with_repeated_measurements():
    t = np.repeat(np.arange(8.0), 3)
    y = np.where(t < 4, 1 + 2 * t, 15 - t) + 0.1 * np.cos(np.arange(24.0) ** 2)
    right = sum(np.polyfit(t[side], y[side], 1, full=True)[1][0] for side in (t < 4, t >= 4))

    def squares(p):
        return np.sum((np.where(t < p[4], p[0] * t + p[1], p[2] * t + p[3]) - y) ** 2)

    assert_closes(solved(squares, [(-10, 10), (-50, 50)] * 2 + [(0, 7)]), right)


def test_a_checkpoint_passes_between_searches_with_and_without_the_bound(tmp_path):
    def squares(p):
        return np.sum(miss(p) ** 2)

    path = tmp_path / "fit.checkpoint"
    solved(squares, checkpoint=path, node_limit=20)
    solved(squares, checkpoint=path, node_limit=20, search={"least_squares": False})
    assert_closes(solved(squares, checkpoint=path, threads=2), PLAIN)


def test_tiny_residuals_still_give_every_digit():
    exact = np.array([2, 0.5, 3, 2.5])
    y = miss(exact) + Y
    result = solve_hybrid(lambda p: np.sum((miss(p) + Y - y) ** 2), BOUNDS, mode="interval", seed=1)
    assert np.allclose(result.x, exact, rtol=1e-10, atol=0)


@pytest.mark.parametrize(
    "objective",
    [
        lambda x: np.sum(np.sin(x) * x) + 1,
        lambda x: np.sum((x**2 + 1) ** 2),  # no more residuals than parameters
    ],
)
def test_other_models_are_searched_as_without_the_option(objective):
    on, off = (solved(objective, [(-3, 3)] * 4, search={"least_squares": flag}) for flag in (True, False))
    assert "least_squares" not in on.statistics
    assert (on.nodes, on.lower_bound) == (off.nodes, off.lower_bound)


@pytest.mark.parametrize("seed", range(3))
def test_an_absolute_gap_does_not_settle_for_a_valley_at_a_bound(seed):
    """With the terms in the other order, a height meets its bound, and the sum is still tiny."""
    y = 1e-4 * (np.exp(-T) + 3 * np.exp(-3 * T))
    bounds = [(1e-5, 1e-3), (0.1, 10), (1.2e-4, 1e-3), (0.1, 10)]

    def squares(p):
        return np.sum((p[0] * np.exp(-p[1] * T) + p[2] * np.exp(-p[3] * T) - y) ** 2)

    result = solve_hybrid(squares, bounds, mode="interval", seed=seed)
    assert np.allclose(result.x, [1e-4, 1, 3e-4, 3], rtol=1e-6)
