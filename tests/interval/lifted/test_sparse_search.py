"""The sparse search as a user meets it: what it closes, and how it stops and goes on."""

import itertools
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse

from hybrid import Problem, solve_hybrid
from hybrid.inputs.task import read_task
from hybrid.options import Settings
from interval import _core
from interval.lifted.portfolio import Portfolio
from interval.lifted.sparse_search import SparseSearch
from interval.model.errors import ModelError
from interval.options import resolve
from interval.search import BranchAndBound, Program, ProvenPoint, Setup
from tests.support.mixed_models import concave_in_sums, knapsacks

SPARSE = {"mode": "interval", "search": {"route": "sparse"}, "threads": 1}
KNAPSACKS, LEAST = knapsacks(18)


def program_of(problem):
    return Program(read_task(problem, Settings()).source, 1e-8)


def encloses(result, right, slack=1e-9):
    assert result.status == "optimal"
    assert result.lower_bound - slack * abs(right) <= right <= result.upper_bound + slack * abs(right)


def test_a_linear_program_closes_at_the_root():
    n, rng = 600, np.random.default_rng(0)
    rows = sparse.diags([rng.uniform(0.5, 2, n - k) for k in (0, 1, 7)], [0, 1, 7]).tocsr()
    cost = rng.uniform(1, 2, n)
    covered = optimize.LinearConstraint(rows, 2, np.inf)
    result = solve_hybrid(lambda x: cost @ x, [(0, np.inf)] * n, constraints=covered, mode="interval")
    encloses(result, optimize.linprog(cost, -rows, np.full(n, -2.0)).fun)
    assert result.statistics["sparse"]["nodes"] <= 3


@pytest.mark.parametrize("side", [(-50, 50), (-np.inf, np.inf)])
def test_a_convex_quadratic_form_needs_no_split(side):
    n, rng = 12, np.random.default_rng(1)
    a, c = rng.normal(size=(n, n)), rng.normal(size=n)
    q = a @ a.T + np.eye(n)
    result = solve_hybrid(lambda x: x @ q @ x + c @ x, [side] * n, eps_obj=1e-6, node_limit=200, **SPARSE)
    encloses(result, -c @ np.linalg.solve(q, c) / 4)
    assert result.nodes <= 5 or math.isinf(side[0])


def test_perspective_cuts_close_switched_squares_at_the_root():
    """A square that is switched on has the least value fee - target^2, and is 0 otherwise."""
    targets, fees = np.linspace(1, 3, 30), np.full(30, 4.1)
    problem = Problem()
    x, on = problem.variable("x", 0, 20, shape=30), problem.integer("on", 0, 1, shape=30)
    problem.minimize(np.sum(x**2 - 2 * targets * x + fees * on))
    problem.subject_to(x <= 20 * on)
    result = solve_hybrid(problem, node_limit=1, **SPARSE)
    right = np.minimum(fees - targets**2, 0).sum()
    assert right * 1.001 <= result.lower_bound <= right * (1 - 1e-12)


def test_a_convex_function_of_whole_numbers_gets_its_secants():
    problem = Problem()
    x = problem.integer("x", -5, 5, shape=40)
    problem.minimize(np.sum(np.exp(x) - 2 * x))
    result = solve_hybrid(problem, **SPARSE)
    encloses(result, 40 * (math.e - 2))
    assert result.nodes <= 3


@pytest.mark.parametrize("eps_ineq", [0, 1e-8])
def test_rounded_logarithms_rule_out_the_choices_that_fractions_do(eps_ineq):
    """Two rows should each hold n at log k if k is chosen. With 15 digits, they leave it no room."""
    logs = [float(f"{math.log(k):.15g}") for k in range(1, 7)]
    rests = [float(f"{math.log(6 / k):.15g}") for k in range(1, 7)]
    room = [Fraction(logs[5]) - Fraction(a) - Fraction(b) for a, b in zip(logs, rests, strict=True)]
    allowed = [k for k in range(1, 7) if room[k - 1] >= -2 * eps_ineq]
    assert allowed == ([1, 2, 3, 4, 5, 6] if eps_ineq else [1, 6])
    problem = Problem()
    n, chosen = problem.variable("n", 0, 2), problem.binary("chosen", shape=6)
    problem.subject_to([np.sum(chosen) == 1, n >= 0.5])
    problem.subject_to([n >= a * z for a, z in zip(logs, chosen, strict=True)])
    problem.subject_to([n + b * z <= logs[5] for b, z in zip(rests, chosen, strict=True)])
    problem.minimize(np.arange(1, 7) @ chosen)
    result = solve_hybrid(problem, eps_ineq=eps_ineq, **SPARSE)
    assert allowed[1] - 1 < result.lower_bound <= allowed[1]


def diamond():
    """|x + y| <= 2 and |x - y| <= 4, where no single row bounds either variable."""
    problem = Problem()
    x, y = problem.variable("x"), problem.variable("y")
    problem.subject_to([x + y <= 2, x + y >= -2, x - y <= 4, x - y >= -4])
    problem.minimize(-(x**2) - y**2)
    return problem


def test_rows_together_bound_free_variables():
    box = _core.finite_bounds(program_of(diamond()).core, 10**7)
    assert (box[:, 0] <= -3).all()
    assert (box[:, 1] >= 3).all()
    assert np.abs(box).max() < 3 + 1e-9


def test_a_ray_keeps_its_variables_unbounded():
    """The rows allow x = y = t for every t >= 0, though the multipliers that would bound x nearly exist."""
    problem = Problem()
    x, y, u, v = (problem.variable(name) for name in "xyuv")
    problem.subject_to([x - y <= 1, y - (1 + 2**-50) * x <= 1, x + y >= 0])
    problem.subject_to([u + v <= 2, u + v >= -2, u - v <= 4, u - v >= -4])
    problem.minimize(u)
    box = _core.finite_bounds(program_of(problem).core, 10**7)
    assert np.isinf(box[:2, 1]).all()
    assert np.isfinite(box[2:]).all()


def test_small_models_get_those_bounds_without_loading_a_library():
    script = f"""
import sys, hybrid
from {__name__} import diamond
result = hybrid.solve_hybrid(diamond(), node_limit=10_000)
assert result.status == "optimal" and result.lower_bound <= -10 <= result.upper_bound
assert "highspy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_knapsack_problem_closes(threads):
    result = solve_hybrid(KNAPSACKS, **SPARSE | {"threads": threads})
    assert (result.status, result.fun) == ("optimal", LEAST)


def test_the_clock_has_no_part_in_the_course_of_the_two_searches():
    def course(seconds):
        program, options, setup = program_of(KNAPSACKS), resolve("auto"), Setup(1e-8)
        general = BranchAndBound(program, options, setup)
        search = Portfolio(program, general, lambda: SparseSearch(program, options, setup), setup)
        while not (step := search.advance(seconds, 10**9)).outcome:
            pass
        return step.nodes, step.lower_bound, search.statistics()["sparse"]

    assert course(0.0) == course(60.0)


@pytest.mark.parametrize("first", ["sparse", "fastest", "general"])
@pytest.mark.parametrize("second", ["sparse", "fastest"])
def test_a_checkpoint_passes_between_the_searches(tmp_path, first, second):
    options = SPARSE | {"checkpoint": tmp_path / "saved"}
    stopped = solve_hybrid(KNAPSACKS, **options | {"search": {"route": first}}, node_limit=40)
    resumed = solve_hybrid(KNAPSACKS, **options | {"search": {"route": second}})
    assert (stopped.status, stopped.nodes) == ("node_limit", 40)
    assert stopped.lower_bound <= resumed.lower_bound <= LEAST
    assert (resumed.status, resumed.fun) == ("optimal", LEAST)


def test_the_checkpoint_of_an_infeasible_model_opens(tmp_path):
    problem = diamond()
    x = problem.integer("n", 0, 9, shape=2)
    problem.subject_to([x[0] + x[1] == 3, x[0] - x[1] == 0])
    for _ in range(2):
        assert solve_hybrid(problem, checkpoint=tmp_path / "saved", **SPARSE).status == "infeasible"


@pytest.mark.parametrize("splits_sums", [True, False])
def test_the_boxes_of_a_frontier_do_not_overlap(splits_sums):
    """The parts of a split sum would each be nearly the whole domain, to be searched again and again."""
    problem, least = concave_in_sums(12)
    given = program_of(problem), resolve("auto"), Setup(1e-6)
    search, resumed = SparseSearch(*given, splits_sums=splits_sums), SparseSearch(*given)
    step, left = search.advance(60, 8), search.frontier()
    assert step.open_boxes > 1
    assert (search.statistics()["sparse"]["sum_splits"] > 0) == splits_sums
    assert left.bounds.min() == step.lower_bound
    for a, b in itertools.combinations(left.boxes, 2):
        assert ((a[:, 1] <= b[:, 0]) | (b[:, 1] <= a[:, 0])).any()
    resumed.resume(left)
    resumed.tighten(step.incumbent)
    step = resumed.advance(60, 10**4)
    assert step.outcome == "optimal"
    assert least - 1e-4 < step.lower_bound <= least


def test_the_memory_limit_leaves_a_true_bound():
    search = SparseSearch(program_of(KNAPSACKS), resolve("auto"), Setup(1e-8, memory_limit=3000))
    step = search.advance(60, 10**9)
    assert step.outcome == "memory_limit"
    assert -math.inf < step.lower_bound <= LEAST


def test_rows_that_share_a_long_sum_get_the_sparse_search_alone():
    n, problem = 1500, Problem()
    x = problem.variable("x", 1, 2, shape=n)
    total = np.sum(x * x)
    problem.minimize(np.sum(x))
    problem.subject_to([x[i] * total <= 2 * n + i for i in range(n)])
    result = solve_hybrid(problem, mode="interval")
    encloses(result, n, slack=0)
    assert result.statistics["parts"] == {}


def test_the_sparse_route_refuses_to_keep_all_minimizers():
    with pytest.raises(ModelError, match="one minimizer"):
        solve_hybrid(diamond(), all_minimizers=True, **SPARSE)


@pytest.mark.parametrize("nodes", [1, 40], ids=["of the root", "of the tree"])
def test_a_point_below_a_proven_bound_does_not_lower_it(nodes):
    search = SparseSearch(program_of(KNAPSACKS), resolve("auto"), Setup(1e-8))
    proven = search.advance(60, nodes).lower_bound
    search.tighten(ProvenPoint(np.zeros(18), proven - 100))
    step = search.advance(60, 1)
    assert step.incumbent.value < proven == step.lower_bound


def test_a_product_of_long_sums_is_not_multiplied_out_in_each_row():
    n, problem = 1500, Problem()
    x = problem.variable("x", 1, 2, shape=n)
    product = np.sum(x[1:]) * np.sum(x[:40])
    problem.minimize(np.sum(x))
    problem.subject_to([x[i] + product <= 50 * n + i for i in range(n)])
    encloses(solve_hybrid(problem, **SPARSE), n, slack=0)


def test_long_products_leave_a_later_convex_form_its_squares():
    """They use up the model's allowance for multiplying out, which the last form does not need."""
    n, count, problem = 200, 40, Problem()
    x, rng = problem.variable("x", -1, 1, shape=n), np.random.default_rng(2)
    problem.minimize(x[0])
    problem.subject_to([(a @ x) * (b @ x) <= 9 for a, b in rng.normal(size=(count, 2, n))])
    problem.subject_to(x[0] ** 2 + x[0] * x[1] + x[1] ** 2 <= 1)
    nodes = _core.BranchAndCut(program_of(problem).core, _core.Settings()).describe_root()[0]
    assert [node[0] for node in nodes].count("mul") == count
