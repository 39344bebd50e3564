import math
import pickle
import random
import struct
from fractions import Fraction

import numpy as np
import pytest
import scipy.special

from hybrid.inputs.load import build_model
from interval.model.errors import ModelError, TraceError
from interval.model.expression import walk
from interval.model.tracing.ufuncs import RULES
from tests.support.oracle import estimate, is_feasible, value
from tests.support.styles import STYLES

CUBE = [(0.5, 2)] * 3
# Halves, zero and both signs: where rounding, remainders and comparisons have their corners.
GRID = [-2.5, -2.0, -1.5, -0.5, -0.25, 0.0, 0.25, 0.5, 1.0, 1.5, 2.5, 3.0]
UFUNCS = [
    ufunc
    for name in RULES
    if isinstance(ufunc := getattr(np, name, None) or getattr(scipy.special, name), np.ufunc)
    and not name.startswith(("bitwise", "invert"))
]


@pytest.mark.parametrize("name", STYLES)
def test_a_trace_has_the_values_of_its_function(name):
    function = STYLES[name]
    points = np.random.default_rng(0).uniform(0.5, 2, (20, 3))
    with np.errstate(invalid="ignore"):
        expected = [np.ravel(function(point.copy()))[0] for point in points]
    objective = build_model(function, CUBE).objective
    assert estimate(objective, points) == pytest.approx(expected, rel=1e-9)
    assert float(value(objective, points[0]).lo) == pytest.approx(expected[0], rel=1e-9)


@pytest.mark.parametrize("ufunc", UFUNCS, ids=lambda ufunc: ufunc.__name__)
def test_a_ufunc_has_numpys_value_wherever_that_is_a_real_number(ufunc):
    objective = build_model(lambda x: ufunc(*x), [(-3, 3)] * ufunc.nin).objective
    for point in np.stack(np.meshgrid(*[GRID] * ufunc.nin), axis=-1).reshape(-1, ufunc.nin):
        with np.errstate(all="ignore"):
            expected = float(ufunc(*point))
        is_power = ufunc in (np.power, np.float_power)
        if (is_power and point[0] <= 0 and not point[0] == 0 < point[1]) or (
            ufunc is np.arctan2 and not point.any()
        ):
            expected = math.nan
        found = value(objective, point)
        if math.isfinite(expected):
            assert float(found.lo) == pytest.approx(expected, abs=1e-13), point
        else:
            assert found is None, point


def test_only_the_selected_branch_need_be_defined():
    def function(x):
        inner = np.where(x[0] < -1, np.sqrt(-1 - x[0]), np.arcsin(x[0]))
        return np.where(x[0] > 0, 1 / np.log(1 + x[0]), inner)

    objective = build_model(function, [(-5, 5)]).objective
    expected = [2, math.asin(-0.5), 0, 1 / math.log(4)]
    assert estimate(objective, [[-5], [-0.5], [0], [3]]) == pytest.approx(expected)


def test_the_selected_branch_must_be_defined():
    model = build_model(lambda x: np.where(x[0] > -1, np.sqrt(x[0]), 0), [(-5, 5)])
    assert [is_feasible(model, [at], 0) for at in (-2, -0.5, 0)] == [True, False, True]


def test_a_term_that_is_also_used_outside_a_branch_keeps_its_domain():
    def function(x):
        root = np.sqrt(x[0])
        return np.where(x[0] > 1, root, 0) + 0 * root

    assert is_feasible(build_model(function, [(-5, 5)]), [-1], 0) is False


def test_a_term_that_two_branches_share_is_needed_where_either_is_taken():
    def function(x):
        root = np.sqrt(x[0])
        return np.where(x[1] > 0, root, 1) + np.where(x[2] > 0, root, 1)

    model = build_model(function, [(-5, 5)] * 3)
    assert [is_feasible(model, [-1, *at], 0) for at in ((0, 0), (1, 0), (0, 1))] == [True, False, False]


@pytest.mark.parametrize("function", [lambda x: 0 * np.sqrt(x[0]), lambda x: x[0] / x[0] - np.log(x[0]) ** 0])
def test_tracing_keeps_the_domain(function):
    assert is_feasible(build_model(function, [(-1, 1)]), [-1], 0) is False


def test_any_base_has_whole_powers():
    model = build_model(lambda x: x[0] ** (x[1] - 1) + (-1) ** x[1], [(-3, 3)] * 2, integrality=[0, 1])
    for base in (-2, 0, 3):
        for n in range(-2, 4):
            found = value(model.objective, [base, n])
            if base == 0 and n < 1:
                assert found is None
            else:
                assert found.lo == found.hi == Fraction(base) ** (n - 1) + Fraction(-1) ** n


def test_numbers_are_taken_exactly():
    objective = build_model(lambda x: x[0] * 0.1 + (2**53 + 1) * x[1] + Fraction(1, 3) * x[2], CUBE).objective
    assert value(objective, [1, 0, 0]) == (Fraction(0.1), Fraction(0.1))
    assert value(objective, [0, 1, 0]) == (2**53 + 1, 2**53 + 1)
    assert value(objective, [0, 0, 1]) == (Fraction(1, 3), Fraction(1, 3))


def test_a_long_sum_needs_no_recursion():
    model = build_model(lambda x: sum(x[k % 3] for k in range(30_000)), CUBE)
    copy = pickle.loads(pickle.dumps(model))
    assert len(list(walk(copy.roots))) == 30_002
    assert value(copy.objective, [1, 2, 3]).lo == 60_000


def test_arrays_that_the_function_fills_with_numbers_still_act_as_numbers():
    def function(x):
        weights = np.zeros(3, dtype=float)
        weights[1:] = np.arange(1, 3, dtype=float)
        assert isinstance(weights[2], float)
        return float(np.sqrt(weights) @ x + np.linalg.norm(weights))

    expected = 1 + math.sqrt(2) + math.sqrt(5)
    assert estimate(build_model(function, CUBE).objective, [[1, 1, 1]]) == pytest.approx([expected])


def swallows_the_refusal(x):
    try:
        return struct.pack("d", x[0])[0]
    except Exception:
        return 1e9


@pytest.mark.parametrize(
    ("function", "line", "advice"),
    [
        (swallows_the_refusal, "return struct.pack", "compiled code"),
        (lambda x: scipy.special.j0(x[0]), "j0(x[0])", "`j0`"),
        (lambda x: np.linalg.eigvalsh(np.diag(x))[0], "eigvalsh", "cannot be traced"),
        (lambda x: np.where(x[0] > 1, x[0], np.inf), "np.inf", "by a constraint"),
        (lambda x: x[0] + random.random(), "random.random()", "but its trace gives"),
        (lambda x: x[0] if x.__class__ is np.ndarray else 0, "__class__", "but its trace gives"),
    ],
)
def test_what_cannot_be_traced_gets_its_line_and_a_way_out(function, line, advice):
    with pytest.raises(TraceError, match=r"test_tracing\.py:\d+: ") as raised:
        build_model(function, CUBE)
    message, quoted = str(raised.value).split("\n")
    assert line in quoted
    assert advice in message
    assert 'mode="evolution"' in message


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: x[3], "one pair of bounds for each variable"),
        (lambda x: None, "`return` missing"),
        (lambda x: x, "one number, not 3"),
        (lambda x: x[0] ^ 2, r"x\*\*2"),
        (lambda x: "text", "not a real number"),
        (lambda x, scale: x[0], "scale"),
    ],
)
def test_a_fault_in_the_function_is_named(function, cause):
    with pytest.raises(ModelError, match=rf"test_tracing\.py:\d+: .*{cause}"):
        build_model(function, CUBE)
