"""The bound of each method on single boxes. In a whole solve, a good point could hide a false one."""

import itertools
import math
import sys

import numpy as np
import pytest

from hybrid.inputs.load import build_model
from interval import _core
from interval.binary.lattice import scale
from interval.binary.recognition import recognise
from interval.binary.routes import ROUTES
from interval.options import Route
from interval.program import Program
from tests.support.polynomials import COEFFICIENTS, as_function, exact_value, least_value, random_terms


def bounder(terms, bounds, integer, route):
    """A function from a box to its bound after one node."""
    model = build_model(as_function(terms), bounds, integrality=[integer] * len(bounds))
    objective = recognise(Program(model, 0), zero_one=False)
    scaled = scale(objective)
    tree = _core.Tree(
        scaled.polynomial, scaled.offset, scaled.unit, bool(scaled.wholes), 0, 0, 1, sys.maxsize
    )
    *_, method = ROUTES[route](objective, scaled, sys.maxsize).preparation
    tree.start(method)

    def bound(box):
        tree.restart(objective.own_boxes(np.array([box], dtype=float)), np.array([-math.inf]), math.inf)
        tree.advance(1, 1)
        assert tree.lower_bound > -math.inf
        return tree.lower_bound

    return bound


@pytest.mark.parametrize("kind", COEFFICIENTS)
@pytest.mark.parametrize("route", [Route.Q_FORM, Route.P_FORM])
def test_a_bound_on_zeros_and_ones(route, kind):
    rng = np.random.default_rng(0)
    for _ in range(3):
        terms = random_terms(rng, 6, 25, kind=kind)
        bound = bounder(terms, [(0, 1)] * 6, True, route)
        for box in np.sort(rng.integers(2, size=(25, 6, 2))).tolist():
            assert bound(box) <= least_value(terms, box)


@pytest.mark.parametrize("kind", ["whole", "thirds", "doubles"])
def test_a_bound_of_p_form_on_integers(kind):
    rng = np.random.default_rng(0)
    for _ in range(10):
        terms = random_terms(rng, 3, 6, degree=6, kind=kind)
        bound = bounder(terms, [(-3, 3)] * 3, True, Route.P_FORM)
        for box in np.sort(rng.integers(-3, 4, (10, 3, 2))).tolist():
            assert bound(box) <= least_value(terms, box)


@pytest.mark.parametrize("width", [2, 0.3, 1e-3, 1e-15, 0])
def test_a_bound_of_p_form_on_reals(width):
    rng = np.random.default_rng(0)
    for _ in range(10):
        terms = random_terms(rng, 2, 6, degree=6, kind="thirds")
        bound = bounder(terms, [(-4, 4)] * 2, False, Route.P_FORM)
        for corner in rng.uniform(-2, 1, (5, 2)):
            box = np.stack([corner, corner + width * rng.random(2)], axis=1)
            grid = itertools.product(*(np.linspace(*side, 5) for side in box))
            assert bound(box) <= min(exact_value(terms, x) for x in grid)


def test_gerschgorin_s_gamma_is_no_larger_than_it_must_be():
    """x y + (x^2 - x + y^2 - y) / 2 is convex, and its least value is -1/8."""
    bound = bounder([(1.0, [0, 1])], [(0, 1)] * 2, False, Route.P_FORM)
    assert bound([(0, 1)] * 2) == pytest.approx(-1 / 8)
