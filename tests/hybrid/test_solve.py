import dataclasses
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest

from hybrid import EvolutionOptions, ModelError, Problem, solve_hybrid
from hybrid.formats.printing import rounded_down, rounded_up
from hybrid.options import Settings
from tests.support.command import python_process
from tests.support.problems import CAMEL_BOUNDS, CAMEL_MINIMIZER, CAMEL_MINIMUM, ENDLESS, camel, encloses

PROVING_MODES = ["hybrid", "interval"]
MODES = [*PROVING_MODES, "evolution"]


def eggholder(x):
    a, b = x[:-1], x[1:] + 47
    return -np.sum(b * np.sin(np.sqrt(np.abs(b + a / 2))) + a * np.sin(np.sqrt(np.abs(a - b))))


@pytest.mark.parametrize("mode", PROVING_MODES)
def test_the_certified_minimum_of_eggholder_is_proven(mode):
    result = solve_hybrid(eggholder, [(-512, 512)] * 3, mode=mode)
    assert (result.status, result.success) == ("optimal", True)
    assert encloses(result, -1888.3213909, known_to=1e-7)
    assert result.gap == result.upper_bound - result.lower_bound <= 1e-8 * abs(result.fun)
    assert eggholder(result.x) == pytest.approx(result.fun, rel=1e-12)


def test_evolution_alone_proves_its_point_and_claims_no_lower_bound():
    result = solve_hybrid(camel, CAMEL_BOUNDS, mode="evolution", seed=1)
    assert (result.status, result.lower_bound, result.nodes) == ("converged", -math.inf, 0)
    assert CAMEL_MINIMUM <= result.upper_bound <= CAMEL_MINIMUM + 1e-10
    assert "a better point may exist" in result.message
    assert result.statistics["logbook"].select("gen")[:3] == [0, 1, 2]


@pytest.mark.parametrize("mode", MODES)
def test_the_point_of_a_maximum_proves_the_lower_bound(mode):
    result = solve_hybrid(lambda x: -camel(x), CAMEL_BOUNDS, maximize=True, mode=mode, seed=1)
    assert encloses(result, -CAMEL_MINIMUM)
    assert result.fun == result.lower_bound == pytest.approx(-CAMEL_MINIMUM, rel=2e-8)
    assert all(row.lower <= -CAMEL_MINIMUM <= row.upper for row in result.history)


@pytest.mark.parametrize("mode", MODES)
def test_a_point_is_found_at_the_favourable_edge_of_an_equality(mode):
    on_circle = [lambda x: x @ x == 2]
    result = solve_hybrid(np.sum, [(-9, 9)] * 2, constraints=on_circle, eps_eq=1e-5, mode=mode, seed=1)
    assert result.fun == pytest.approx(-math.sqrt(2 * (2 + 1e-5)), abs=3e-8)


@pytest.mark.parametrize("mode", MODES)
def test_integer_variables_are_whole(mode):
    problem = Problem()
    x, n = problem.variable("x", 0, 1), problem.integer("n", -9, 9)
    problem.minimize((n - 2.4) ** 2 + (x - n / 8) ** 2)
    result = solve_hybrid(problem, mode=mode, seed=1)
    assert result.variables == ("x", "n")
    assert result.x.tolist() == [pytest.approx(0.25, abs=1e-3), 2]


def test_infeasibility_is_proven_by_the_search_and_never_claimed_by_the_population():
    apart = {"bounds": [(-2, 2)] * 2, "constraints": [lambda x: x @ x <= 1, lambda x: x[0] + x[1] >= 1.5]}
    proof = solve_hybrid(np.sum, **apart)
    assert (proof.status, proof.x, proof.lower_bound, proof.success) == ("infeasible", None, math.inf, False)
    guess = solve_hybrid(np.sum, **apart, mode="evolution", evolution={"generations": 20})
    assert (guess.x, guess.lower_bound, guess.upper_bound) == (None, -math.inf, math.inf)
    assert "no feasible point was found" in guess.message


def test_an_unbounded_problem_returns_a_point_beyond_1e300():
    result = solve_hybrid(lambda x: x[0], [(None, 0)])
    assert (result.status, result.lower_bound) == ("unbounded", -math.inf)
    assert result.x[0] < -1e300


def test_all_minimizers_of_the_camel_are_returned():
    result = solve_hybrid(camel, CAMEL_BOUNDS, all_minimizers=True)
    centres = sorted(each.box.mean(axis=1).tolist() for each in result.minimizers)
    assert np.array(centres) == pytest.approx(np.array([-CAMEL_MINIMIZER, CAMEL_MINIMIZER]), abs=1e-5)
    assert "2 boxes" in str(result)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"node_limit": 77}, "node_limit"),
        ({"time_limit": 0.03}, "time_limit"),
        ({"memory_limit": "20kB"}, "memory_limit"),
        ({"callback": lambda progress: progress.nodes > 50}, "interrupted"),
    ],
)
def test_the_bounds_hold_at_every_limit(limit, status):
    result = solve_hybrid(ENDLESS, **limit)
    assert (result.status, result.success) == (status, False)
    assert result.lower_bound < -44.326801 < result.upper_bound + 1e-6  # the icosahedron
    assert result.nodes <= limit.get("node_limit", math.inf)


def test_x0_gives_the_first_bound():
    seen = []
    solve_hybrid(camel, CAMEL_BOUNDS, x0=CAMEL_MINIMIZER, node_limit=1, callback=seen.append)
    assert seen[0].upper_bound == pytest.approx(CAMEL_MINIMUM, abs=1e-12)


def test_the_history_tightens_and_ends_at_the_result():
    result = solve_hybrid("keane:3")
    seconds, nodes, lower, upper = map(list, zip(*result.history, strict=True))
    assert (seconds, nodes, lower, upper) == (
        sorted(seconds),
        sorted(nodes),
        sorted(lower),
        sorted(upper)[::-1],
    )
    assert result.history[-1] == (result.seconds, result.nodes, result.lower_bound, result.upper_bound)


@pytest.mark.parametrize("mode", MODES)
def test_a_result_is_frozen_and_pickles(mode):
    result = solve_hybrid("keane:2", mode=mode, evolution=EvolutionOptions(generations=5))
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_json(), str(copy)) == (result.to_json(), str(result))
    assert Settings.from_mapping(result.to_json()["options"]) == result.settings
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.fun = 0


def test_printed_bounds_are_rounded_outward():
    rng = np.random.default_rng(1)
    for value in (rng.normal(size=500) * 10.0 ** rng.integers(-300, 300, 500)).tolist():
        assert Decimal(rounded_down(value)) <= Decimal(value) <= Decimal(rounded_up(value))
    assert (rounded_down(0.1), rounded_up(0.1), rounded_up(-2.5)) == ("0.1", "0.100000000001", "-2.5")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mode": "hybird"}, "mode must be one of hybrid, interval, evolution"),
        ({"strategy": "fast"}, "ibexopt"),
        ({"eps_obj": math.nan}, "eps_obj must be a positive"),
        ({"eps_eq": -1}, "eps_eq must be zero or"),
        ({"time_limit": "1"}, "time_limit must be a positive number of seconds"),
        ({"node_limit": 2.5}, "node_limit must be a whole number"),
        ({"memory_limit": "lots"}, "such as 2GB"),
        ({"threads": 0}, "threads must be"),
        ({"threads": 2, "deterministic": True}, "one search worker"),
        ({"evolution": {"populaton": 9}}, "The nearest is evolution.population"),
        ({"evolution": {"population": 1e12}}, "at most 1,000,000"),
        ({"evolution": {"population": 3}}, "evolution.population must be"),
        ({"mode": "evolution", "all_minimizers": True}, "needs the interval search"),
        ({"checkpoint": True}, "checkpoint must be the path"),
        ({"maximize": "False"}, "maximize must be True or False"),
        ({"callback": 3}, "callback must be a function"),
        ({"x0": [1, 2, 3]}, "x0 must be 2 finite numbers"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        solve_hybrid("keane:2", **options)


def test_the_population_cannot_solve_a_system():
    with pytest.raises(ModelError, match="needs the search"):
        solve_hybrid(None, [(0, 2)], constraints=[lambda x: x[0] ** 2 == 2], mode="evolution")


def test_help_and_a_short_solve_import_no_heavy_library():
    script = """
import sys, hybrid.cli
hybrid.cli.main(["solve", "--help"], standalone_mode=False)
assert "numpy" not in sys.modules
hybrid.solve_hybrid("lennard-jones:13", time_limit=0.1)
assert not {"scipy", "matplotlib", "joblib", "rich"} & sys.modules.keys()
"""
    with python_process("-c", script) as process:
        assert (process.communicate()[1], process.returncode) == ("", 0)
