"""The evaluation that `hybrid verify` and the other tests rest on."""

from fractions import Fraction

import pytest

from hybrid.formats.minibex import parse_minibex
from tests.support.oracle import is_feasible, value


def objective(formula):
    return parse_minibex(f"variables x; y; minimize {formula};").objective


def test_rumps_expression_is_exact():
    rump = objective("333.75*y^6 + x^2*(11*x^2*y^2 - y^6 - 121*y^4 - 2) + 5.5*y^8 + x/(2*y)")
    assert value(rump, [77617, 33096]) == (Fraction(-54767, 66192),) * 2


def test_a_transcendental_value_is_enclosed_to_many_digits():
    pi = Fraction("3.14159265358979323846264338327950288419716939937510")
    found = value(objective("4*atan(x)"), [1, 0])
    assert pi < found.lo < found.hi < pi + Fraction(1, 10**50)


@pytest.mark.parametrize("formula", ["ln(x)", "y/x", "x^-1", "sqrt(-y)", "asin(2*y)", "atanh(y)", "(-y)^0.5"])
def test_a_value_outside_the_domain_is_undefined(formula):
    assert value(objective(formula), [0, 1]) is None


def test_a_tie_that_no_precision_breaks_is_undecided():
    model = parse_minibex("variables x; constraints sin(x)^2 + cos(x)^2 <= 1; end")
    assert is_feasible(model, [1], 0) is None


def test_an_equality_holds_within_its_band():
    model = parse_minibex("variables x; constraints x = 0; end")
    assert [is_feasible(model, [at], 1e-8) for at in (-1e-8, 1e-8, 1.0000001e-8)] == [True, True, False]
