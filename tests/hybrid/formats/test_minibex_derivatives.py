"""`diff`, against difference quotients that Arb evaluates."""

from fractions import Fraction

import pytest

from hybrid.formats.minibex import parse_minibex
from interval.model.functions import FUNCTIONS
from tests.support.oracle import value

STEP = 2.0**-20
HEAD = """variables x; y;
function slope(a, b) return diff(a^2 * b, a); end
function curvature(a) return diff(slope(a, a), a); end
"""
UNARY = [each.minibex[0] for each in FUNCTIONS.values() if each.minibex and each.arity == 1]


def at(formula, *point):
    found = value(parse_minibex(f"{HEAD} minimize {formula};").objective, point)
    return None if found is None else (Fraction(found.lo) + Fraction(found.hi)) / 2


@pytest.mark.parametrize(
    "formula",
    [
        *(f"{name}(x*y + {int(name == 'acosh')})" for name in UNARY),
        *("x - y", "-x / y", "x*x*y", "x^-3 + y^0", "x^2.5 * y^pi", "x^y", "2^x", "atan2(x, y^2)"),
        *(
            "min(x, y)",
            "max(x^2, y, 0)",
            "chi(x - y, x^3, y^3)",
            "chi(x, ln(-x), x*y)",
            "saw(x*y)",
            "sinc(x*y)",
        ),
    ],
)
def test_a_derivative_matches_the_difference_quotient(formula):
    x, y = 0.375, 0.75
    for name, dx, dy in (("x", STEP, 0), ("y", 0, STEP)):
        quotient = (at(formula, x + dx, y + dy) - at(formula, x - dx, y - dy)) / (2 * Fraction(STEP))
        assert float(at(f"diff({formula}, {name})", x, y)) == pytest.approx(float(quotient), 1e-8, 1e-10)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("diff(diff(x^3 * y, x), y)", 12),
        ("diff(x^2 * y, x, y) * (1; 10)", 52),
        ("diff((x*y; y^2), (x; y))(1, 2)", 2),
        ("diff(7, x) + y", 3),
        ("diff(max(sqrt(x - 2), x*y), x)", 3),
        ("slope(x, x)", 8),
        ("slope(5, y)", 30),
        ("slope(x*y, 1)", 12),
        ("curvature(x)", 8),
    ],
)
def test_gradients_and_parameters(formula, expected):
    assert at(formula, 2, 3) == expected


def test_sinc_has_its_curvature_at_zero():
    assert float(at("diff(diff(sinc(x), x), x)", 0, 0)) == pytest.approx(-1 / 3)


def test_there_is_no_derivative_where_there_is_no_function():
    assert at("diff(ln(x), x)", -1, 0) is None
