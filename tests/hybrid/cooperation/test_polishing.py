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
