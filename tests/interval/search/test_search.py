"""How a search ends, and what it hands over."""

import math

import numpy as np
import pytest

from interval.options import SearchOptions, resolve
from interval.search import BranchAndBound, Frontier, Program, Setup
from tests.support.models import holds, model
from tests.support.soundness import run

# Styblinski and Tang's function, whose least value for each variable is at the root of 4t^3 - 32t + 5 below.
ROOT = min(np.roots([4, 0, -32, 5]).real)
LEAST = 4 * (ROOT**4 - 16 * ROOT**2 + 5 * ROOT)
HARD = model(lambda x: np.sum(x**4 - 16 * x**2 + 5 * x), [(-5, 5)] * 4)


def encloses_the_least(step):
    return step.lower_bound <= LEAST + 1e-12 and (not step.incumbent or step.incumbent.value >= LEAST - 1e-12)


@pytest.mark.parametrize("nodes", [1, 2, 7, 40])
def test_the_bounds_hold_after_any_number_of_boxes(nodes):
    _, step = run(HARD, "ibexopt", nodes=nodes)
    assert (step.outcome, step.nodes) == (None, nodes)
    assert encloses_the_least(step)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_workers_share_one_search(threads):
    _, step = run(HARD, "ibexopt", threads=threads)
    assert step.outcome == "optimal"
    assert encloses_the_least(step)


def test_near_the_memory_limit_the_search_dives_and_still_closes():
    roomy, _ = run(HARD, "textbook", eps_obj=0.2)
    limit = roomy.statistics()["peak_boxes"] * (16 * 4 + 100) // 10
    tight, step = run(HARD, "textbook", eps_obj=0.2, memory_limit=limit)
    assert step.outcome == "optimal"
    assert tight.statistics()["peak_boxes"] < roomy.statistics()["peak_boxes"] / 5


def test_a_memory_limit_too_small_for_a_dive_stops_with_true_bounds():
    _, step = run(HARD, "textbook", memory_limit=500)
    assert step.outcome == "memory_limit"
    assert encloses_the_least(step)


def test_a_search_resumed_from_a_frontier_reaches_the_same_optimum():
    first, step = run(HARD, "ibexopt", nodes=50)
    assert holds(first.open_hull(), [ROOT] * 4)
    second = BranchAndBound(Program(HARD, 1e-8), resolve("auto"), Setup(1e-8))
    second.resume(first.frontier())
    second.tighten(step.incumbent)
    step = second.advance(60, 10**6)
    assert step.outcome == "optimal"
    assert encloses_the_least(step)


@pytest.mark.parametrize("order", ["best-first", "depth-first"])
def test_the_result_does_not_depend_on_where_slices_end(order):
    written = model(
        lambda x: abs(x[0] * x[1] - 7) + abs(x[0] - x[1] - 6), [(0, 40)] * 2, integrality=[True, True]
    )

    def finish(seconds):
        options = resolve("auto", SearchOptions(order=order))
        search = BranchAndBound(Program(written, 1e-8), options, Setup(1e-8, seed=1))
        while not (step := search.advance(seconds, 10**4)).outcome:
            pass
        return step.lower_bound, step.nodes

    assert finish(0) == finish(60)


def test_a_free_objective_is_unbounded():
    assert run(model(lambda x: x[0] ** 3, [(None, None)]), "auto")[1].outcome == "unbounded"


def test_a_minimizer_far_out_in_an_unbounded_domain_is_found():
    _, step = run(model(lambda x: np.hypot(x[0] - 3e9, 2), [(None, None)]), "auto")
    assert step.outcome == "optimal"
    assert step.lower_bound <= 2 <= step.incumbent.value


def test_a_jump_that_no_split_isolates_ends_at_the_precision_limit():
    _, step = run(model(lambda x: np.sign(x[0] ** 2 - 2) ** 2, [(0, 2)]), "auto")
    assert (step.outcome, step.incumbent.value) == ("precision_limit", 1)
    assert step.lower_bound <= 0  # the value at the square root of 2


def test_a_convex_problem_closes_as_soon_as_its_minimizer_is_known():
    matrix = np.eye(12) + 0.9
    written = model(lambda x: x @ matrix @ x, [(-50, 50)] * 12, lambda x: np.sum(x) == 12)
    _, step = run(written, "auto")
    assert (step.outcome, step.nodes <= 3) == ("optimal", True)
    assert step.lower_bound <= 12 + 0.9 * 144 <= step.incumbent.value + 1e-6


def test_a_geometric_program_closes():
    """The gravel box of Duffin, Peterson and Zener costs 100."""
    cost = model(
        lambda x: 40 / (x[0] * x[1] * x[2]) + 40 * x[1] * x[2] + 20 * x[0] * x[2] + 10 * x[0] * x[1],
        [(0.1, 10)] * 3,
    )
    _, step = run(cost, "auto")
    assert step.outcome == "optimal"
    assert step.lower_bound <= 100 <= step.incumbent.value


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"bisector": "smear"}, "search.bisector has no part 'smear'. Choose from: round-robin"),
        ({"contractors": []}, "search.contractors must name a contractor"),
        ({"fixpoint_ratio": math.nan}, "search.fixpoint_ratio must be a number from 0 to 1"),
        ({"presolve": "no"}, "search.presolve must be true or false"),
    ],
)
def test_a_bad_option_is_refused_by_name(fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        SearchOptions(**fields)


def test_a_box_with_an_infinite_bound_is_no_part_of_a_frontier():
    boxes = np.array([[[0.0, 1.0]], [[2.0, 3.0]]])
    left = Frontier(boxes, np.array([math.inf, 2.0]), math.inf)
    assert (left.boxes.tolist(), left.bounds.tolist()) == ([[[2, 3]]], [2])
