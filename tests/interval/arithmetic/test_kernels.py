"""The table-driven kernels, where their error bounds have the least to spare."""

import math
import runpy
from pathlib import Path

import pytest
from flint import arb, ctx
from scipy import special

from interval import Interval
from interval._core import image
from tests.interval.arithmetic.samples import nudged

ARITHMETIC = Path(__file__).parents[3] / "interval" / "core" / "arithmetic"
POINTS = 15000


def in_cell(rng, cell):
    """A table's cell is a unit wide. The series are worst at its edges, and cancel at its centre."""
    return cell + rng.choice([-1, 1]) * rng.choice([0.5 - 0.01 * rng.random(), rng.random() / 2, tiny(rng)])


def tiny(rng):
    return 2 ** rng.uniform(-60, -1)


def some(rng, most):
    """A whole number, often 0: there no rounding of a table's entry hides the error of the series."""
    return rng.randint(-most, most) // rng.choice([1, most // 64 + 1, 4 * most]) * rng.randint(0, 1)


def angle(rng):
    return in_cell(rng, some(rng, 2**26) * rng.choice([1, 32]) % 2**26 * rng.choice([-1, 1])) * math.pi / 64


ARGUMENTS = {
    "exp": lambda rng: in_cell(rng, some(rng, 131000)) * math.log(2) / 128,
    "log": lambda rng: math.ldexp(1 + in_cell(rng, some(rng, 128) % 128) / 128, some(rng, 1020)),
    "sin": angle,
    "cos": angle,
    "atan": lambda rng: (in_cell(rng, some(rng, 64)) / 64) ** rng.choice([-1, 1]),
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_kernel_encloses_its_value_within_a_few_doubles(name, rng):
    with ctx.workprec(300):
        for _ in range(POINTS):
            u = ARGUMENTS[name](rng)
            found, value = image(name, Interval(u)), getattr(arb(u), name)()
            assert found.lo <= value <= found.hi, u
            assert found.hi <= nudged(found.lo, 20) + (1e-23 if abs(u) > 1 and name != "exp" else 0), u


@pytest.mark.parametrize(
    ("name", "exact", "seams", "lower", "upper"),
    [
        ("erf", arb.erf, [0, 1, 28], -30, 30),
        ("erfc", arb.erfc, [0, 1, 28], -30, 30),
        ("ndtr", lambda u: (-u / arb(2).sqrt()).erfc() / 2, [0, -(2**0.5), 2**0.5], -40, 10),
        ("gamma", arb.gamma, [-3, 0, 1, 2, 10, 23], -170, 171),
        ("gammaln", lambda u: abs(u.gamma()).log(), [-3, 0, 1, 2, 10], -170, 1000),
    ],
)
def test_a_special_function_is_enclosed_closely_also_where_its_method_changes(
    name, exact, seams, lower, upper, rng
):
    with ctx.workprec(1400):
        for _ in range(1500):
            near_seam = rng.choice(seams) + rng.choice([-1, 1]) * 2 ** rng.uniform(-45, 1)
            u = rng.choice([near_seam, rng.uniform(lower, upper)])
            found, value = image(name, Interval(u)), exact(arb(u))
            assert found.lo <= value <= found.hi, u
            noise = 1e-13 if name == "gammaln" else 1e-305
            assert found.hi - found.lo <= 2e-12 * abs(float(value)) + noise, u


def test_the_special_functions_of_scipy_take_intervals():
    assert special.gamma(Interval(21)) == Interval(math.factorial(20))
    assert special.gammaln(Interval(-3)).is_empty
    assert special.erf(Interval(0, math.inf)) == Interval(0, 1)
    assert special.ndtr(Interval(0)) == Interval(0.5)


@pytest.mark.parametrize("name", ["sin", "cos"])
def test_a_huge_angle_loses_accuracy_slowly(name, rng):
    for _ in range(1000):
        u = rng.choice([-1, 1]) * 2 ** rng.uniform(21, 90)
        found = image(name, Interval(u))
        assert found.lo <= getattr(arb(u), name)() <= found.hi, u
        assert found.hi - found.lo <= 1e-14 + 1e-31 * abs(u) or abs(u) > 1e22, u


@pytest.mark.parametrize(
    ("name", "argument", "value"),
    [
        ("exp", 0, 1),
        ("log", 1, 0),
        ("xlogx", 1, 0),
        ("cos", 0, 1),
        ("cosh", 0, 1),
        ("acos", 1, 0),
        ("acosh", 1, 0),
        ("erfc", 0, 1),
        ("gammaln", 1, 0),
        ("gammaln", 2, 0),
    ]
    + [(name, 0, 0) for name in ["sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh"]],
)
def test_a_whole_value_is_exact(name, argument, value):
    assert image(name, Interval(argument)) == Interval(value)


def test_tables_are_what_their_script_writes():
    script = runpy.run_path(str(ARITHMETIC / "make_tables.py"))
    assert "\n".join(script["sections"]()) == (ARITHMETIC / "tables.hpp").read_text()
