import warnings

import numpy as np
import pytest

from hybrid import solve_hybrid


def tiny_bowl(x):
    return 1e-20 * ((x[0] - 0.3) ** 2 + (x[0] * x[1] - 0.6) ** 2)


@pytest.mark.parametrize("mode", ["hybrid", "interval", "evolution"])
def test_a_start_that_is_within_the_tolerance_is_still_polished(mode):
    result = solve_hybrid(tiny_bowl, [(0.1, 5)] * 2, x0=[4, 4], mode=mode, evolution={"generations": 1})
    assert result.x == pytest.approx([0.3, 2], abs=1e-6)


def test_polishing_can_be_turned_off():
    result = solve_hybrid(tiny_bowl, [(0.1, 5)] * 2, x0=[4, 4], evolution={"polish": False})
    assert (result.status, result.x.tolist()) == ("optimal", [4, 4])


def test_a_sum_of_exponentials_gets_its_parameters_back():
    t, true = np.linspace(0, 1.15, 24), np.array([0.1, 1, 0.9, 3, 1.5, 5])

    def decay(p):
        return p[0] * np.exp(-p[1] * t) + p[2] * np.exp(-p[3] * t) + p[4] * np.exp(-p[5] * t)

    bounds = [(0, 3), (0, 2), (0, 3), (2, 4), (0, 3), (4, 9)]
    result = solve_hybrid(lambda p: np.sum((decay(p) - decay(true)) ** 2), bounds, deterministic=True, seed=1)
    assert result.x == pytest.approx(true, rel=1e-4)


@pytest.mark.parametrize("offset", [0, 0.1])
def test_a_minimizer_at_zero_is_zero(offset):
    result = solve_hybrid(lambda x: x @ x + offset, [(-1, 2)] * 2, x0=[-1.813e-321, 1e-170], mode="interval")
    assert result.x.tolist() == [0, 0]


def test_a_tiny_coordinate_stays_where_zero_is_infeasible():
    result = solve_hybrid(lambda x: x[0], [(-1, 1)], constraints=lambda x: x[0] >= 1e-200, x0=[1e-200])
    assert result.x.tolist() == [1e-200]


def test_polishing_leaves_the_filters_of_warnings_as_they_were():
    before = list(warnings.filters)
    solve_hybrid(tiny_bowl, [(0.1, 5)] * 2, mode="evolution", evolution={"generations": 1})
    assert [each for each in warnings.filters if each not in before and "bounds" in str(each)] == []
