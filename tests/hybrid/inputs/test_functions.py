import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array

from hybrid.inputs.black_box import BlackBox
from hybrid.inputs.load import build_model, gather, model_or_black_box
from interval.model.errors import ModelError
from interval.model.model import Model
from tests.support.oracle import is_feasible, value
from tests.support.programs import compiled

SQUARE = [(-5, 5)] * 2
# Each states that x + 2y = 4 and 1 <= x <= 3.
FORMS = {
    "comparisons": [lambda x: x[0] + 2 * x[1] == 4, lambda x: (x[0] >= 1, x[0] <= 3)],
    "dense": LinearConstraint([[1, 2], [1, 0]], [4, 1], [4, 3]),
    "sparse": LinearConstraint(csr_array([[1, 2], [1, 0]]), [4, 1], [4, 3]),
    "nonlinear": NonlinearConstraint(
        lambda x: [x[0] + 2 * x[1], x[0], x[1]], [4, 1, -np.inf], [4, 3, np.inf]
    ),
    "dictionaries": (
        {"type": "eq", "fun": lambda x, total: x[0] + 2 * x[1] - total, "args": (4,)},
        {"type": "ineq", "fun": lambda x: np.array([x[0] - 1, 3 - x[0]]), "jac": None},
    ),
    "mixed": [LinearConstraint([1, 2], 4, 4), Bounds([1, -np.inf], [3, np.inf])],
}
POINTS = {(1, 1.5): True, (3, 0.5): True, (0, 2): False, (4, 0): False, (2, 1.1): False, (2, 0.9): False}


def first(x):
    return x[0]


def untraceable(x):
    return math.log(compiled(x)[0])


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_constraint_gives_the_same_feasible_set(form):
    model = build_model(first, SQUARE, constraints=FORMS[form])
    assert {point: is_feasible(model, point, 1e-8) for point in POINTS} == POINTS


@pytest.mark.parametrize("form", FORMS)
def test_a_black_box_has_the_same_feasible_set(form):
    box = model_or_black_box(gather(untraceable, SQUARE, constraints=FORMS[form]), eps_eq=1e-8)
    _, bodies = box.estimate(np.array(list(POINTS), dtype=float))
    lower, upper = box.ranges.T
    assert ((lower <= bodies) & (bodies <= upper)).all(axis=1).tolist() == list(POINTS.values())


def test_a_black_box_minimizes_and_is_nan_where_its_function_fails():
    box = model_or_black_box(gather(untraceable, SQUARE, maximize=True), eps_eq=0)
    assert isinstance(box, BlackBox)
    assert box.estimate(np.array([[math.e, 0], [-1, 0]]))[0] == pytest.approx([-1, math.nan], nan_ok=True)


def test_a_function_that_traces_is_no_black_box():
    assert isinstance(model_or_black_box(gather(first, SQUARE), eps_eq=0), Model)


@pytest.mark.parametrize(
    ("bounds", "x0", "expected"),
    [
        ([(None, 1), (0, None)], None, [(-math.inf, 1), (0, math.inf)]),
        (np.array([[0, 1], [2, np.inf]]), None, [(0, 1), (2, math.inf)]),
        (Bounds([0, 2], [1, 3]), None, [(0, 1), (2, 3)]),
        (Bounds(0, 1), [0.5] * 3, [(0, 1)] * 3),
        (None, [0.5], [(-math.inf, math.inf)]),
    ],
)
def test_each_form_of_bounds(bounds, x0, expected):
    variables = build_model(first, bounds, x0=x0).variables
    assert [(each.outer.lo, each.outer.hi) for each in variables] == expected


@pytest.mark.parametrize("args", [(3,), 3, np.array([1, 2])])
def test_a_lone_argument_needs_no_tuple(args):
    model = build_model(lambda x, scale: np.sum(scale * x[0]), SQUARE, args)
    assert value(model.objective, [2, 0]).lo == 6


def test_constraints_can_be_added_to_a_named_model():
    model = build_model("rana:2", constraints=FORMS["dense"])
    assert {point: is_feasible(model, point, 1e-8) for point in POINTS} == POINTS


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ({"bounds": None}, "needs bounds"),
        ({"bounds": (-5, 5)}, r"bounds\[0\] is -5, not a pair"),
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds of x\[1\] are reversed"),
        ({"bounds": [(0, math.nan)]}, "NaN"),
        ({"bounds": [("0", "1")]}, "not a real number"),
        ({"bounds": []}, "no variables"),
        ({"x0": [1, 2, 3]}, "x0 has 3 values"),
        ({"x0": [1, math.nan]}, "x0 must be finite"),
        ({"integrality": [1, 2]}, "integrality"),
        ({"constraints": [first]}, "must be a comparison"),
        ({"constraints": [{"type": "le", "fun": first}]}, r'constraints\[0\]: .*"ineq"'),
        ({"constraints": LinearConstraint([1, 2, 3], 0, 1)}, "3 columns"),
        ({"constraints": NonlinearConstraint(first, 1, 0)}, "no number lies from 1 to 0"),
        ({"constraints": NonlinearConstraint(first, [0, 0], 1)}, "another number of bounds"),
        ({"constraints": {"type": "ineq", "fun": lambda x: x[0] >= 1}}, "returns a comparison"),
        ({"constraints": {"type": "eq", "fun": lambda x: x[0] == 1}}, "returns a comparison"),
        ({"constraints": NonlinearConstraint(lambda x: x >= 1, 0, 1)}, "returns a comparison"),
        ({"constraints": "x > 1"}, "no constraint"),
    ],
)
def test_a_wrong_statement_is_named(statement, cause):
    with pytest.raises(ModelError, match=cause):
        build_model(first, **{"bounds": SQUARE} | statement)
