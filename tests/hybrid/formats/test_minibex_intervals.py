"""Intervals that a Minibex file writes: where they are bands, and where they stand for an unknown number."""

import math
from fractions import Fraction

import pytest

from hybrid import solve_hybrid
from hybrid.formats.minibex import parse_minibex
from hybrid.inputs.fingerprint import fingerprint
from interval.model.model import Relation
from tests.support.oracle import is_feasible

HEAD = "constants c in [1, 2]; b[2] in ([1, 2]; [3, 3]); variables x; y in [3, 3];"


def model_of(constraints):
    return parse_minibex(f"{HEAD} constraints {constraints}; end")


def test_the_least_sum_on_a_ring():
    text = "variables x in [-2,2]; y in [-2,2]; minimize x + y; constraints x^2 + y^2 = [0.9, 1.1]; end"
    result = solve_hybrid(parse_minibex(text), threads=1)
    assert result.status == "optimal"
    assert Fraction(result.upper_bound) ** 2 <= Fraction("2.2") <= Fraction(result.lower_bound) ** 2


@pytest.mark.parametrize(
    ("constraint", "lower", "upper"),
    [
        ("x = [1, 2]", 1, 2),
        ("[1, 2] = x", 1, 2),
        ("x = c", 1, 2),
        ("x in c", 1, 2),
        ("x = <1.5, 0.5>", 1, 2),
        ("x = b(1)", 1, 2),
        ("(x; y) = b", 1, 2),
        ("(x; y) in ([1, 2]; 3)", 1, 2),
        ("(x; x - 0.5) = c", 1.5, 2),
        ("band = [1, 2]; x = band", 1, 2),
        ("x = -c", -2, -1),
        ("x = 5 - c", 3, 4),
        ("x = 0.1 * [10, 20]", 1, 2),
        ("x = c * [-3, 1]", -6, 2),
        ("x in 1 / c", 0.5, 1),
        ("x = [-1, 2]^2", 0, 4),
        ("x = [-2, 1]^3", -8, 1),
        ("x = abs([-3, -2])", 2, 3),
        ("x = sqrt([4, 9])", 2, 3),
        ("x = 2*y + [-0.5, 0.25]", 5.5, 6.25),
        ("x = -(c - y) + sum(i=1:2, [0, 1])", 1, 4),
    ],
)
def test_a_band_admits_just_its_values(constraint, lower, upper):
    model = model_of(constraint)
    points = (math.nextafter(lower, -math.inf), lower, upper, math.nextafter(upper, math.inf))
    assert [is_feasible(model, [at, 3], 1e-8) for at in points] == [False, True, True, False]


def test_a_band_may_be_open_ended_but_its_left_side_must_be_defined():
    assert [is_feasible(model_of("x = [1, oo]"), [at, 3], 0) for at in (0.5, 1e300)] == [False, True]
    assert [is_feasible(model_of("ln(x) = [-oo, oo]"), [at, 3], 0) for at in (-1, 1)] == [False, True]


@pytest.mark.parametrize(
    "right",
    ["0.1", "pi", "sqrt(2)", "[0.1, 0.1]", "[pi, pi]", "2 * [1, 1]", "[3.14159265358, 3.14159265359]"],
)
def test_the_enclosure_of_a_number_is_no_band(right):
    assert [each.relation for each in model_of(f"x = {right}").constraints] == [Relation.EQUAL]


@pytest.mark.parametrize("constraint", ["x <= c", "x >= 3 - c", "c * x = 2", "x = c * y / 3"])
def test_elsewhere_a_point_must_suit_each_value(constraint):
    assert is_feasible(model_of(constraint), [1.5, 3], 1e-8) is None


def test_an_interval_that_is_no_band_keeps_the_fingerprint_of_version_0_1():
    model = parse_minibex(
        "constants c in [0.9, 1.1]; d = 2*c + 1; variables x[2] in [-1, 1];"
        "minimize d*x(1) + (x(2) - c)^2 + d;"
        "constraints x(1) + [0, 0.1] <= sqrt(c); x(2) = [0.1, 0.1]; x'*x in [0.2, 1]; end"
    )
    assert fingerprint(model) == "daa5cc0b48564e5669b0a8fcdcea4c87225d946298a310897d0398e1147c7c3b"


@pytest.mark.parametrize(
    ("band", "lower", "upper"),
    [
        ("cos([0, 1])", math.cos(1), 1),
        ("cos([-1, 4])", -1, 1),
        ("sin([1, 2])", math.sin(1), 1),
        ("sin([-2, -1])", -1, -math.sin(1)),
        ("sin([100, 101])", math.sin(100), math.sin(101)),
        ("sin([1.6, 1000])", -1, 1),
        ("tan([0, 1])", 0, math.tan(1)),
        ("cosh([-1, 2])", 1, math.cosh(2)),
        ("asinh(c)", math.asinh(1), math.asinh(2)),
        ("acosh([2, 3])", math.acosh(2), math.acosh(3)),
        ("atanh([0, 0.5])", 0, math.atanh(0.5)),
    ],
)
def test_a_continuous_function_of_an_interval_is_its_range(band, lower, upper):
    model = model_of(f"x = {band}")
    points = (lower - 1e-12, lower + 1e-12, upper - 1e-12, upper + 1e-12)
    assert [is_feasible(model, [at, 3], 1e-8) for at in points] == [False, True, True, False]


@pytest.mark.parametrize(
    "text",
    [
        "variables x in [-9, 9]; constraints x = cos([0, 1]); end",
        "variables x in cos([0, 1]); y in [-9, 9]; constraints y = x; end",
    ],
)
def test_a_continuum_of_solutions_is_not_unique(text):
    result = solve_hybrid(parse_minibex(text), threads=1, node_limit=50)
    assert [each.unique for each in result.minimizers] == [False]


def test_the_ends_of_an_enclosed_interval_do_not_cancel():
    text = "constants c = floor([0, 1.5]); variables x in [0, 1]; minimize max(x, inf(c)) - max(x, sup(c));"
    result = solve_hybrid(parse_minibex(text), threads=1, node_limit=50)
    assert result.lower_bound <= -1 <= result.upper_bound
