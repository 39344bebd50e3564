import inspect
import math
import struct

import numpy as np
import pytest
from scipy import optimize

from hybrid import differential_evolution

SQUARE = [(-2, 2)] * 2


def bowl(x, centre=1.0):
    return (x[0] - centre) ** 2 + (math.cos(x[1]) if x[1] > 0 else 1.0)


def test_the_arguments_are_scipys_in_scipys_order():
    ours, theirs = (
        inspect.signature(f).parameters for f in (differential_evolution, optimize.differential_evolution)
    )
    names = ["rng" if name == "seed" and "rng" not in theirs else name for name in theirs]
    assert list(ours)[: len(names)] == names
    assert all(ours[name].default == each.default for name, each in theirs.items())


@pytest.mark.parametrize(
    "steering",
    [
        {},
        {"strategy": "rand1exp", "popsize": 5, "mutation": 0.6, "recombination": 0.9, "init": "sobol"},
        {"maxiter": 1, "tol": 0.5, "atol": 1, "polish": False, "updating": "deferred", "workers": 2},
        {"rng": np.random.default_rng(1), "tol": 0, "init": np.linspace(-1, 1, 12).reshape(6, 2)},
        {"seed": np.random.RandomState(1), "x0": [0, 0], "workers": map, "strategy": lambda *_: None},
    ],
)
def test_no_steering_weakens_the_proof(steering):
    result = differential_evolution(bowl, optimize.Bounds([-2, -2], [2, 2]), [0.5], **steering)
    assert (result.success, result.outcome) == (True, "optimal")
    assert result.lower_bound <= math.cos(2) + 1e-16 <= result.upper_bound + 2e-16 < result.lower_bound + 2e-8
    assert result.x == pytest.approx([0.5, 2], abs=1e-3)
    assert result.keys() >= {"nit", "nfev", "message", "population", "population_energies"}


def test_vectorized_functions_constraints_and_integers():
    def columns(x):
        assert x.ndim == 2
        return np.sum(x, axis=0)

    disc = optimize.NonlinearConstraint(lambda x: np.sum(x**2, axis=0), 0, 3.25)
    result = differential_evolution(columns, SQUARE, constraints=disc, integrality=[1, 0], vectorized=True)
    assert result.lower_bound <= -2.5 <= result.upper_bound < -2.4999
    assert result.maxcv == 0


def test_a_function_that_cannot_be_traced_gets_an_answer_and_a_warning():
    def compiled(x):
        return sum((value - 1) ** 2 for value in struct.unpack("2d", struct.pack("2d", *x)))

    with pytest.warns(optimize.OptimizeWarning, match=r"not proven.*test_differential_evolution\.py:\d+"):
        result = differential_evolution(compiled, SQUARE, maxiter=20, rng=1)
    assert result.x == pytest.approx([1, 1], abs=1e-4)
    assert (result.nit, result.lower_bound) == (20, -math.inf)


def test_an_open_gap_gets_a_warning():
    with pytest.warns(optimize.OptimizeWarning, match="not proven"):
        result = differential_evolution(
            lambda x: np.sum(x * np.sin(9 * x * np.roll(x, 3) + x.sum())), SQUARE * 4, node_limit=1
        )
    assert not result.success


@pytest.mark.parametrize(
    "callback", [lambda x, convergence: len(x) == 8, lambda intermediate_result: intermediate_result.fun < 9]
)
def test_either_kind_of_callback_stops_the_solve(callback):
    result = differential_evolution(
        lambda x: np.sum(x * np.sin(9 * x * np.roll(x, 3) + x.sum())), SQUARE * 4, callback=callback
    )
    assert result.outcome == "interrupted"


def test_a_wrong_strategy_is_named():
    with pytest.raises(ValueError, match="strategy must be one of best1bin"):
        differential_evolution(bowl, SQUARE, strategy="auto")
