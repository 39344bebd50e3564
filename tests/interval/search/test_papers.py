"""The papers' worked examples, and their solvers as strategies."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from interval import Interval
from interval.options import Bisector, Order, SearchOptions, resolve
from tests.support.models import contracted, holds, model, system
from tests.support.soundness import run

EXAMPLE = model(lambda x: 3 * x[0] ** 2 + x[1] ** 2 + x[0] * x[1], [(-1, 3), (-1, 5)])
BILINEAR = system([(-10, 10)] * 2, lambda x: 2 * (x[0] * x[1]) + x[1] == 1, lambda x: x[0] * x[1] == 0.2)
# The six-hump camel, and its least value.
CAMEL = model(
    lambda x: (
        (4 - 2.1 * x[0] ** 2 + x[0] ** 4 / 3) * x[0] ** 2 + x[0] * x[1] + (4 * x[1] ** 2 - 4) * x[1] ** 2
    ),
    [(-3, 3), (-2, 2)],
)
LEAST = -1.0316284534898774


def test_the_natural_enclosure():
    assert contracted(EXAMPLE, "natural")[1] == Interval(-5, 67)


def test_the_taylor_enclosure_at_the_midpoint():
    assert contracted(EXAMPLE, "mean-value")[1] == Interval(-76, 94)


@pytest.mark.parametrize("contractor", ["2b", "box"])
def test_a_local_consistency_contracts_nothing_of_the_bilinear_system(contractor):
    assert contracted(BILINEAR, contractor)[0].tolist() == [[-10, 10], [-10, 10]]


def test_quad_solves_the_bilinear_system_with_no_split():
    search, step = run(BILINEAR, "quad", eps_x=1e-6)
    (solution,) = search.minimizers()
    assert (step.outcome, step.nodes, solution.unique) == ("optimal", 1, True)
    assert holds(solution.box, [1 / 3, 0.6])
    assert np.ptp(solution.box, axis=1).max() < 1e-6


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("slope", [-9, -8, -3, 1, 2, 7, 10, 11])
def test_the_rows_of_quad_for_a_square(sign, slope):
    """y >= -8x - 16, y >= 10x - 25 and y <= x + 20, with y in [0, 25], seen from every direction."""
    rows = linprog(
        [-sign * slope, sign], [[-8, -1], [10, -1], [-1, 1]], [16, 25, 20], bounds=[(-4, 5), (0, 25)]
    )
    _, objective = contracted(model(lambda x: sign * (x[0] ** 2 - slope * x[0]), [(-4, 5)]), "quad")
    assert objective.lo == pytest.approx(rows.fun, abs=1e-9)


def test_a_linear_program_certifies_infeasibility():
    rows = [lambda x: x[0] - x[1] >= 1e-6, lambda x: x[1] - x[2] >= 1e-6, lambda x: x[2] - x[0] >= 1e-6]
    cycle = system([(-10, 10)] * 3, *rows)
    assert contracted(cycle, "2b") is not None
    assert contracted(cycle, "quad") is None


@pytest.mark.parametrize("bisector", Bisector)
def test_ibexopt_closes_with_each_bisector(bisector):
    _, step = run(CAMEL, resolve("ibexopt", SearchOptions(bisector=bisector)))
    assert step.outcome == "optimal"
    assert step.lower_bound <= LEAST <= step.incumbent.value + 1e-15


@pytest.mark.parametrize("order", Order)
@pytest.mark.parametrize("estimator", ["midpoint", "grid", "random", "monotonic"])
def test_the_textbook_algorithm_closes_with_each_order_and_estimator(order, estimator):
    options = resolve("textbook", SearchOptions(order=order, upper_bounding=[estimator]))
    _, step = run(EXAMPLE, options, eps_obj=1e-4)
    assert step.outcome == "optimal"
    assert step.lower_bound <= 0 <= step.incumbent.value <= 1e-4


@pytest.mark.parametrize("test", ["box_precision", "image_precision"])
def test_a_box_that_a_stop_test_ends_still_counts_in_the_lower_bound(test):
    _, step = run(CAMEL, resolve("textbook", SearchOptions(**{test: 0.1})))
    assert step.outcome == "precision_limit"
    assert LEAST - 2 < step.lower_bound < LEAST - 1e-3


def test_max_dist_keeps_a_shorter_queue_than_best_first():
    def peak(order):
        search, step = run(CAMEL, resolve("textbook", SearchOptions(order=order)), eps_obj=1e-3)
        assert step.outcome == "optimal"
        return search.statistics()["peak_boxes"]

    assert 5 * peak("max-dist") < peak("best-first")


@pytest.mark.parametrize("strategy", ["auto", "ibexopt", "quad", "textbook"])
def test_every_strategy_proves_an_exact_equality(strategy):
    cube = model(lambda x: x[0] + x[1], [(0, 2)] * 2, lambda x: x[0] ** 3 == 2)
    _, step = run(cube, strategy, eps_eq=0, nodes=20_000)
    lo, hi = map(Fraction, step.incumbent.box[0])
    assert step.outcome == "optimal"
    assert lo**3 <= 2 <= hi**3
    assert Fraction(step.lower_bound) ** 3 <= 2 <= Fraction(step.incumbent.value) ** 3


def test_the_statistics_say_what_each_part_cost_and_cut():
    search, step = run(CAMEL, "ibexopt")
    parts = search.statistics()["parts"]
    assert list(parts) == ["mohc", "outer-linearization", "inner-hc4", "inner-polytope"]
    assert 0 < parts["mohc"]["calls"] <= step.nodes
    assert parts["mohc"]["successes"] + parts["outer-linearization"]["successes"] > step.nodes / 3
    assert all(part["seconds"] > 0 for part in parts.values())


@pytest.mark.parametrize(
    "twice", [lambda x, y: 2 * x * y, lambda x, y: y * (x * 2), lambda x, y: y / 0.5 * x], ids=range(3)
)
def test_quad_sees_one_product_however_it_is_bracketed(twice):
    bilinear = system([(-10, 10)] * 2, lambda x: twice(*x) + x[1] == 1, lambda x: x[0] * x[1] == 0.2)
    search, step = run(bilinear, "quad", eps_x=1e-6)
    assert step.nodes == 1
    assert holds(search.minimizers()[0].box, [1 / 3, 0.6])
