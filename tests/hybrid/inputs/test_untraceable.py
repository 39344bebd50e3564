"""The mode `evolution` on functions that only run on numbers."""

import math
import threading
import time

import joblib
import pytest

from hybrid import ModelError, solve_hybrid
from tests.support.programs import compiled

SQUARE = [(-4, 4)] * 2


def traceable(x):
    return math.hypot(x[0] - 1, x[1] + 2) ** 2 + (3 if x[0] > 0 else 5)


def branching(x):
    return traceable(compiled(x))


def evolved(function, **options):
    return solve_hybrid(function, SQUARE, mode="evolution", seed=1, **options)


def test_the_answer_is_an_estimate_and_says_so():
    result = evolved(branching, evolution={"generations": 30})
    assert (result.lower_bound, result.upper_bound) == (-math.inf, math.inf)
    assert [result.fun, *result.x] == pytest.approx([3, 1, -2], abs=1e-5)
    assert "nothing is proven" in result.message
    assert "estimate" in str(result)


def test_the_proving_modes_refuse_it_and_name_the_way_out():
    with pytest.raises(ModelError, match='mode="evolution"'):
        solve_hybrid(branching, SQUARE)


def test_constraints_hold_and_undefined_points_are_avoided():
    result = evolved(
        lambda x: sum(map(math.sqrt, compiled(x))),
        constraints={"type": "ineq", "fun": lambda x: 2 - math.hypot(*x)},
        maximize=True,
        evolution={"generations": 40},
    )
    assert result.fun == pytest.approx(2 * 2**0.25, abs=1e-6)


def test_a_target_is_in_the_sense_of_the_objective():
    result = evolved(lambda x: -branching(x), maximize=True, evolution={"target": -3.001, "polish": False})
    assert "target" in result.message
    assert -3.001 <= result.fun <= -3


def test_a_function_with_branches_gains_a_proven_point():
    assert 3 <= evolved(traceable, evolution={"generations": 30}).upper_bound < 3 + 1e-9


@pytest.mark.parametrize("function", [branching, traceable])
def test_workers_share_the_points_and_leave_the_result_unchanged(function):
    callers = set()

    def watched(x):
        callers.add(threading.get_ident())
        return function(x)

    alone = evolved(function, evolution={"generations": 3, "polish": False})
    with joblib.parallel_config(backend="threading"):
        shared = evolved(watched, evolution={"generations": 3, "polish": False, "workers": 2})
    assert callers - {threading.get_ident()}
    assert (shared.fun, shared.nfev) == (alone.fun, alone.nfev)


def test_the_time_limit_cuts_a_slow_generation_short():
    calls = []

    def slow(x):
        value = branching(x)
        calls.append(time.sleep(0.01))
        return value

    result = evolved(slow, time_limit=0.1, evolution={"population": 300})
    assert result.status == "time_limit"
    assert len(calls) < 100
    assert result.fun == branching(result.x)
