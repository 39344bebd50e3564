import logging
import math
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
import scipy.optimize  # noqa: F401 (its BLAS is then among the thread pools from the start)
from deap import base
from joblib.externals.loky import get_reusable_executor
from threadpoolctl import threadpool_info

from evolution.differential import binomial
from hybrid import solve_hybrid
from hybrid.cooperation.duty_cycle import DutyCycle
from hybrid.cooperation.exchange import Exchange, Side
from hybrid.runtime.limits import Limits
from interval.search import BranchAndBound, ProvenPoint, Step
from interval.tolerance import Tolerance
from tests.support.problems import ENDLESS, LONG, LONG_MINIMUM, encloses


@pytest.fixture(autouse=True)
def no_thread_outlives_a_solve():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


def with_operator(name, operator):
    toolbox = base.Toolbox()
    toolbox.register(name, operator)
    return {"toolbox": toolbox}


def essence(result):
    counts = [result.statistics[name] for name in ("generations", "peak_boxes", "points_injected")]
    return result.lower_bound, result.upper_bound, result.x.tobytes(), result.nodes, result.nfev, counts


def fail(*arguments):
    raise ZeroDivisionError("mine")


def test_the_population_works_in_its_own_thread():
    callers = set()

    def cross(*arguments):
        callers.add(threading.current_thread())
        return binomial(*arguments)

    result = solve_hybrid(ENDLESS, evolution=with_operator("cross", cross), callback=lambda _: bool(callers))
    assert threading.current_thread() not in callers
    assert result.statistics["generations"] > 0


def test_bounds_points_and_the_domain_are_traded():
    result = solve_hybrid("eggholder:3", strategy="textbook", deterministic=True, seed=1, node_limit=20_000)
    for name in ("bounds_from_evolution", "points_injected", "domain_reductions"):
        assert result.statistics[name] > 0
    assert encloses(result, -1888.3213909, known_to=1e-7)


def test_the_interval_mode_has_no_population():
    result = solve_hybrid(**LONG, mode="interval")
    assert (result.nfev, result.statistics["generations"], result.statistics["best_found_by"]) == (
        0,
        0,
        "search",
    )


def test_an_operator_that_leaves_the_domain_or_returns_nan_cannot_falsify_a_bound():
    def wild(points, donors, rate, rng):
        return rng.choice([math.nan, math.inf, -1e-9, 0.0, 1e300, 0.3], points.shape)

    result = solve_hybrid(**LONG, deterministic=True, seed=1, evolution=with_operator("cross", wild))
    assert result.statistics["generations"] > 0
    assert result.status == "optimal"
    assert encloses(result, LONG_MINIMUM, known_to=1e-7)


@pytest.mark.parametrize("options", [{}, {"deterministic": True}, {"mode": "evolution"}], ids=str)
def test_an_exception_in_the_population_reaches_the_caller(options):
    with pytest.raises(ZeroDivisionError, match="mine"):
        solve_hybrid(ENDLESS, evolution=with_operator("cross", fail), **options)


def test_an_exception_in_the_callback_stops_the_population():
    with pytest.raises(ZeroDivisionError, match="mine"):
        solve_hybrid(ENDLESS, callback=lambda progress: progress.nfev and fail())


def test_an_exception_in_the_search_stops_the_population(monkeypatch):
    def break_the_search(progress):
        if progress.nfev:
            monkeypatch.setattr(BranchAndBound, "advance", fail)

    with pytest.raises(ZeroDivisionError, match="mine"):
        solve_hybrid(ENDLESS, callback=break_the_search)


@pytest.mark.parametrize("mode", ["hybrid", "evolution"])
def test_ctrl_c_returns_the_bounds_so_far(mode):
    def press(progress):
        if progress.nfev and progress.x is not None:
            signal.raise_signal(signal.SIGINT)

    result = solve_hybrid(ENDLESS, mode=mode, callback=press)
    assert result.status == "interrupted"
    assert result.lower_bound < -44.326801 < result.upper_bound + 1e-6 < math.inf


def test_a_seed_repeats_bit_for_bit_even_beside_other_solves():
    def solve(seed):
        return solve_hybrid(**LONG, deterministic=True, seed=seed)

    first = solve(7)
    with ThreadPoolExecutor(3) as pool:
        again, other, once_more = pool.map(solve, [7, 8, 7])
    assert first.statistics["generations"] > 0
    assert essence(first) == essence(again) == essence(once_more) != essence(other)


def test_the_drawn_seed_repeats_the_evolution_mode():
    first = solve_hybrid("rana:4", mode="evolution", evolution={"generations": 60})
    again = solve_hybrid("rana:4", mode="evolution", evolution={"generations": 60}, seed=first.settings.seed)
    assert essence(first) == essence(again)


def test_threaded_solves_run_side_by_side():
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda seed: solve_hybrid(**LONG, seed=seed), range(3)))
    assert all(each.success and encloses(each, LONG_MINIMUM, known_to=1e-7) for each in results)


@pytest.mark.parametrize("mode", ["hybrid", "evolution"])
def test_a_solve_leaves_the_process_as_it_found_it(mode, monkeypatch):
    def state():
        handlers = [signal.getsignal(kind) for kind in (signal.SIGINT, signal.SIGTERM)]
        logs = list(logging.root.handlers), logging.root.level
        rounds_to_nearest = 1.0 + float("1e-30") == 1.0
        numerics = np.geterr(), rounds_to_nearest, threadpool_info()
        return handlers, logs, random.getstate(), str(np.random.get_state()), numerics

    monkeypatch.setattr("hybrid.observers.progress_line.FIRST_LINE", 0)
    before = state()
    solve_hybrid(ENDLESS, mode=mode, progress=True, callback=lambda progress: progress.nfev > 1000)
    assert state() == before


def test_the_exchange_keeps_the_best_point_and_credits_who_first_came_near_it():
    exchange = Exchange(Tolerance(0.01, 0.01), clock=lambda: 0.0)
    offers = [(0.9, Side.SEARCH), (0.5, Side.EVOLUTION), (0.499, Side.SEARCH), (0.7, Side.SEARCH)]
    for value, side in offers:
        exchange.offer(ProvenPoint(np.array([value]), value), side)
    assert (exchange.upper_bound, exchange.first_find().side) == (0.499, Side.EVOLUTION)
    assert exchange.collect().incumbent == [0.499]
    assert exchange.collect().incumbent is None


@pytest.mark.parametrize("strategy", ["auto", "ibexopt", "quad", "textbook"])
@pytest.mark.parametrize("problem", ["keane:4", "rana:3"])
def test_the_length_of_slices_has_no_effect_on_a_deterministic_solve(problem, strategy, monkeypatch):
    def solve(seconds):
        monkeypatch.setattr(Limits, "next_slice", lambda self: seconds)
        return essence(solve_hybrid(problem, strategy=strategy, deterministic=True, seed=1, node_limit=330))

    assert solve(1e-4) == solve(100.0)


def test_a_stalled_population_rests_longer_and_longest_once_the_gap_is_narrow():
    def rest(stalled_effort, lower_bound, has_gained=False):
        duty_cycle = DutyCycle(workers=2)
        duty_cycle.note(Step(None, lower_bound, ProvenPoint(np.zeros(1), 0.0), 1, 1, 0.0), work=1)
        return duty_cycle.rest(SimpleNamespace(stalled_effort=stalled_effort, has_gained=has_gained))

    assert 1 / (1 + rest(0, -1.0)) == pytest.approx(2 / 6)
    assert rest(0, -1.0) < rest(10**6, -1.0) < rest(10**6, -1e-4)
    assert rest(0, -1.0, has_gained=True) == 0 < rest(0, -1e-4, has_gained=True)
    assert rest(10**6, -1.0, has_gained=True) == rest(10**6, -1.0)


def test_solves_run_under_joblib():
    def lowest(centre):
        return solve_hybrid(lambda x: (x[0] - centre) ** 2 + centre, [(-9, 9)])

    results = joblib.Parallel(n_jobs=2)(joblib.delayed(lowest)(centre) for centre in range(4))
    get_reusable_executor().shutdown()  # joblib keeps a thread for its pool
    assert all(each.lower_bound <= centre <= each.upper_bound for centre, each in enumerate(results))
    assert {each.status for each in results} == {"optimal"}


def test_a_population_that_improves_takes_the_time_of_a_search_that_does_not():
    def rest(gaps, improved_at, is_promising=True):
        duty_cycle = DutyCycle(workers=1)
        for doubling, gap in enumerate(gaps):
            step = Step(None, 1900 - gap, ProvenPoint(np.zeros(1), 1900.0), 1, 1, 0.0)
            duty_cycle.note(step, work=100 << doubling)
        population = SimpleNamespace(generations=4000, improved_at=improved_at)
        state = {"stalled_effort": 900, "has_gained": True, "is_promising": is_promising}
        return duty_cycle.rest(SimpleNamespace(population=population, **state))

    assert rest([5, 5, 5], improved_at=3000) < 1 < rest([5, 2, 1], improved_at=3000)
    assert rest([5, 5, 5], improved_at=100) > 1
    assert rest([5, 5, 5], improved_at=3000, is_promising=False) > 1


def test_a_population_of_few_generations_takes_that_time_only_from_a_long_search():
    def claim(work):
        duty_cycle = DutyCycle(workers=1)
        for each in (1, work):
            duty_cycle.note(Step(None, 0.0, ProvenPoint(np.zeros(1), 9.0), 1, 1, 0.0), each)
        population = SimpleNamespace(generations=3, improved_at=3)
        return duty_cycle.claim(SimpleNamespace(population=population, is_promising=True))

    assert claim(500) is None
    assert claim(5000) > 0.5
