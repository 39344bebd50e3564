"""Whole solves of problems that only their structure brings within reach."""

import json
import math

import numpy as np
import pytest

from hybrid import Problem, solve_hybrid
from hybrid.runtime.limits import Limits
from interval.options import SearchOptions
from tests.support.command import ROOT, hybrid
from tests.support.problems import encloses
from tests.support.shared import SHARED, needs_shared

MINIMA = ROOT / "docs" / "minima"

# Published values.
EGGHOLDER_7, EGGHOLDER_10, MICHALEWICZ_50 = -5548.9775483, -8291.2400675, -49.6248323
SINE_ENVELOPE_TERM = -1.4914952859


def eggholder(x):
    a, b = x[:-1], x[1:] + 47
    return -np.sum(b * np.sin(np.sqrt(abs(b + a / 2))) + a * np.sin(np.sqrt(abs(a - b))))


def methods(result):
    return [each["method"] for each in result.statistics["structure"]]


def tied_wells():
    """Twelve copies of a function of two variables, whose first variables have a given sum."""
    problem = Problem()
    x, y = problem.variable("x", -4, 4, shape=12), problem.variable("y", -4, 4, shape=12)
    problem.minimize(np.sum(x**2 + np.sin(7 * (x - y)) + (x - y + math.pi / 14) ** 2))
    problem.subject_to(np.sum(x) == 6)
    return problem


# The least is at x = 1/2 and x - y = -pi/14, and the band takes 1e-8 off it.
TIED_WELLS = 12 * (0.25 - 1) - 1e-8

PROBLEMS = {
    "chain": ("eggholder:10", EGGHOLDER_10),
    "blocks": ("michalewicz:50", MICHALEWICZ_50),
    "terms": ("sine-envelope:20", 19 * SINE_ENVELOPE_TERM),
    "lagrangian": (tied_wells(), TIED_WELLS),
}


@pytest.mark.parametrize("mode", ["interval", "hybrid"])
@pytest.mark.parametrize("method", PROBLEMS)
def test_each_method_closes_its_problem_and_is_named(method, mode):
    problem, minimum = PROBLEMS[method]
    result = solve_hybrid(problem, mode=mode, node_limit=50_000)
    assert result.status == "optimal"
    assert encloses(result, minimum, 1e-7)
    assert method in methods(result)
    assert result.statistics["structure"][0]["summary"] in repr(result)


@needs_shared
@pytest.mark.parametrize(
    ("name", "minimum"),
    [("ex6_2_10", -3.051976), ("ex6_2_13", -0.2162095), ("ex6_2_5", -70.752078), ("ex6_2_7", -0.1608476)],
)
def test_phase_equilibria_close(name, minimum):
    result = solve_hybrid(SHARED / f"problems/constrained/{name}.bch", mode="interval", node_limit=100_000)
    assert result.status == "optimal"
    assert encloses(result, minimum, 5e-7)


def test_a_shuffled_chain_is_maximized_through_an_objective_variable():
    problem = Problem()
    z, x = problem.variable("z"), problem.variable("x", -512, 512, shape=7)
    problem.maximize(z)
    problem.subject_to(z + eggholder(x[[4, 0, 6, 2, 5, 1, 3]]) == 0)
    result = solve_hybrid(problem, mode="interval", node_limit=20_000)
    assert (result.status, methods(result)[0]) == ("optimal", "chain")
    assert encloses(result, -EGGHOLDER_7, 1e-7)


def test_blocks_that_are_chains_close_though_their_minima_cancel():
    result = solve_hybrid(
        lambda x: eggholder(x[::2]) + 2 * eggholder(x[1::2]) - 3 * EGGHOLDER_7,
        [(-512, 512)] * 14,
        mode="interval",
        node_limit=50_000,
    )
    assert (result.status, methods(result)) == ("optimal", ["blocks"])
    assert encloses(result, 0, 3e-7)


def test_one_infeasible_block_makes_the_whole_infeasible():
    problem = Problem()
    x, y = problem.variable("x", -512, 512, shape=12), problem.variable("y", -9, 9, shape=3)
    problem.minimize(eggholder(x))
    wave = np.sin(y[0] * y[1] + y[2])
    problem.subject_to(wave**2 + np.cos(y[0] * y[1] + y[2]) ** 2 >= 1.5)
    result = solve_hybrid(problem, mode="interval", node_limit=500_000)
    assert (result.status, methods(result)) == ("infeasible", ["blocks"])


def test_a_duality_gap_leaves_its_bound_to_the_plain_search():
    """The sum of x (1 - x) is least with one x at 1/2, while its Lagrangian bound is 0 at best."""
    problem = Problem()
    x = problem.variable("x", 0, 1, shape=11)
    problem.minimize(np.sum(x * (1 - x)))
    problem.subject_to(np.sum(x) == 5.5)
    result = solve_hybrid(problem, mode="interval", node_limit=100_000)
    assert (result.status, methods(result)) == ("optimal", ["lagrangian"])
    assert encloses(result, 0.25, 1e-12)
    assert -1e-3 < result.statistics["structure"][0]["lower_bound"] <= 0


@pytest.mark.parametrize("method", PROBLEMS)
@pytest.mark.parametrize("limit", [{"node_limit": 300}, {"memory_limit": 100_000, "node_limit": 3000}])
def test_bounds_hold_at_a_limit(method, limit):
    problem, minimum = PROBLEMS[method]
    result = solve_hybrid(problem, mode="interval", **limit)
    assert result.nodes <= limit["node_limit"]
    assert encloses(result, minimum, 1e-7)


def test_a_chain_without_room_hands_its_bound_over():
    result = solve_hybrid("eggholder:10", mode="interval", memory_limit=400_000, node_limit=5000)
    chain = result.statistics["structure"][0]
    assert result.status == "node_limit"
    assert -math.inf < chain["lower_bound"] <= result.lower_bound < EGGHOLDER_10
    assert 40 * chain["peak_tiles"] < 400_000


@pytest.mark.parametrize("method", PROBLEMS)
def test_short_calls_on_one_checkpoint_add_up(method, tmp_path):
    problem, minimum = PROBLEMS[method]
    options = {"mode": "interval", "threads": 1, "seed": 1}
    whole = solve_hybrid(problem, **options).nodes
    bounds = []
    for _ in range(8):
        result = solve_hybrid(problem, node_limit=whole // 2, checkpoint=tmp_path / "saved", **options)
        bounds.append(result.lower_bound)
        assert encloses(result, minimum, 1e-7)
        if result.status == "optimal":
            break
    assert result.status == "optimal"
    assert bounds == sorted(bounds)


@pytest.mark.parametrize("change", [{"strategy": "ibexopt"}, {"search": SearchOptions(presolve=False)}])
def test_a_checkpoint_keeps_its_bound_under_other_options(change, tmp_path):
    first = solve_hybrid("eggholder:10", mode="interval", node_limit=1500, checkpoint=tmp_path / "saved")
    then = solve_hybrid("eggholder:10", node_limit=400, checkpoint=tmp_path / "saved", **change)
    assert first.lower_bound <= then.lower_bound < EGGHOLDER_10


@pytest.mark.parametrize("method", PROBLEMS)
def test_the_length_of_slices_has_no_effect(method, monkeypatch):
    def solve(seconds):
        monkeypatch.setattr(Limits, "next_slice", lambda self: seconds)
        result = solve_hybrid(PROBLEMS[method][0], deterministic=True, seed=1)
        return result.nodes, result.lower_bound, result.x.tolist(), result.statistics["structure"]

    assert solve(1e-4) == solve(100.0)


@pytest.mark.parametrize(
    "options",
    [{"strategy": "ibexopt"}, {"search": SearchOptions(structure=False)}, {"all_minimizers": True}],
)
def test_these_keep_to_the_plain_search(options):
    assert (
        "structure" not in solve_hybrid("eggholder:5", mode="interval", node_limit=500, **options).statistics
    )


@pytest.mark.parametrize("name", sorted(path.stem for path in MINIMA.glob("*.json")))
def test_each_published_minimizer_is_confirmed_by_arb(name):
    path = MINIMA / f"{name}.json"
    model = json.loads(path.read_text())["model"]
    if model.endswith(".bch") and not (model := SHARED / "problems/constrained" / model).exists():
        pytest.skip(f"{model} is absent")
    assert hybrid("verify", str(model), str(path)).exit_code == 0
