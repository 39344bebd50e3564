"""Functions whose meaning rests on the type of a value, which a term does not have."""

import cmath
import math
import sys
from collections import UserList
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from scipy import sparse

from hybrid.inputs.load import build_model
from interval.model.errors import TraceError
from interval.model.tracing.checks import Comparison
from tests.support.oracle import estimate

BOUNDS = [(-2, 4), (0, 4)]
POINTS = np.array([(a, b) for a in (-2, -0.5, 0, 1, 3.5) for b in (0, 0.25, 1, 4)], dtype=float)


@pytest.fixture(autouse=True)
def unchecked(monkeypatch):
    """Samples would catch most of these, but not on a thin part of the box."""
    check = Comparison.check_samples
    monkeypatch.setattr(Comparison, "check_samples", lambda self: self.is_strict or check(self))


def complex_buffer(x):
    z = np.zeros(2, complex)
    z[:] = x
    return np.sqrt(z[0]).imag


def buffer_like_a_complex_one(x):
    z = np.zeros_like(x * 1j)
    z[0] = x[0]
    return np.sqrt(z).imag.sum()


def zero_in_an_array(x):
    _, zero, other = np.array([x[0], 0.0, 0])
    return min(1 / zero, 1 / other, 3) if x[0] < 0 else x[1]


def unused_inverse(x):
    np.linalg.inv([[x[0], 1], [1, x[1]]])
    return math.sin(x[0])


def with_a_manager(x):
    with np.errstate(all="ignore"):
        if x[0] < 0:
            return math.cos(x[1])
        if x[0] > 3:
            raise ValueError
    return x[1]


def annotated(x):
    def inner(u: float, scale: float = 2.0, *rest: float, shift: float = 1.0) -> float:
        return scale * u + shift + len(rest) if u > x[1] else 0.0

    return inner(x[0]) + inner(*x, 1) + inner(*[x[0]], **{"shift": 3.0}) + partial(inner, x[0])(5)


class Bag:
    def __iter__(self):
        return iter(self.items)


def generator_made_early(x):
    bag = Bag()
    bag.items = list(x)
    positive = (u for u in bag if u > 0)
    bag.items = []
    return sum(positive)


TRACED = {
    "generator made early": generator_made_early,
    "repeated list": lambda x: math.prod([x[0], 2] * int(x[1])) + len(int(x[1]) * (0,)),
    "whole exponent in a branch": lambda x: x[0] ** (2 if x[1] > 0.5 else 1.5),
    "whole exponent of math.pow": lambda x: math.pow(x[0], max(x[1] / 1.5, 2)),
    "mixed array": lambda x: np.sqrt(np.array([x[0], 1j])).imag.sum(),
    "joined arrays": lambda x: np.sqrt(np.concatenate([x, 1j * x])[0]).imag,
    "complex buffer": complex_buffer,
    "buffer like a complex one": buffer_like_a_complex_one,
    "zero in an array": zero_in_an_array,
    "compared solution": lambda x: 1 if np.linalg.solve([[x[0], 1], [1, x[1]]], [1, 2])[1] > 0.3 else 2,
    "compared inverse": lambda x: 1 if np.linalg.inv([[np.sqrt(x[0]), 0], [0, 1]])[0, 0] > 0.7 else 2,
    "unused inverse": unused_inverse,
    "vectorized floats": lambda x: np.vectorize(lambda u: u / 3 if u > 0 else 0.0)(x).sum(),
    "vectorized with otypes": lambda x: np.vectorize(lambda u: max(0, u / 3), otypes=[float])(x).sum(),
    "manager": with_a_manager,
    "annotations and stars": annotated,
    "inlined builtins": lambda x: len(tuple(u for u in x if u > 0)) + 2 * all(u > 0 for u in x),
}


def value_at(function, point):
    with np.errstate(all="ignore"), suppress(ValueError):
        return float(function(point.copy()))
    return math.nan


@pytest.mark.parametrize("name", TRACED)
def test_the_trace_has_the_values_and_the_domain_of_the_function(name):
    found = estimate(build_model(TRACED[name], BOUNDS).objective, POINTS)
    assert list(found) == pytest.approx([value_at(TRACED[name], point) for point in POINTS], nan_ok=True)


def written_in_a_branch(make, write, x):
    store = make()
    if x[0] < 0:
        write(store)
    return x[1] + store[0]


def sparse_matrix(x):
    matrix = sparse.lil_matrix((2, 2))
    if x[0] < 0:
        matrix[0, 0] = 1.0
    return x[1] + matrix[0, 0]


def empty_selection(x):
    try:
        return 1 / len(x[x > 1])
    except ZeroDivisionError:
        return -1


def suppressed(x):
    with suppress(FloatingPointError), np.errstate(all="raise"):
        return np.sqrt(x[0] + 1.999)
    return -1


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (sparse_matrix, "cannot be undone"),
        (partial(written_in_a_branch, lambda: UserList([0]), lambda s: s.insert(0, 1)), "cannot be undone"),
        (partial(written_in_a_branch, lambda: bytearray(b"ab"), lambda s: s.pop(0)), "cannot be undone"),
        (empty_selection, "catches ZeroDivisionError"),
        (suppressed, "suppresses an error"),
        (lambda x: np.vectorize(lambda u: u / 3 if u > 0 else 0)(x).sum(), "otypes"),
        (lambda x: np.vectorize(lambda u: 2 * max(0, u / 3))(x).sum(), "otypes"),
        (lambda x: np.argsort(np.sqrt(x))[0], "may be NaN"),
        (lambda x: np.sqrt(x).argsort()[0], "may be NaN"),
        (lambda x: 1 if np.sort(np.sqrt(x))[0] < 1 else 2, "may be NaN"),
        (lambda x: 1 if np.log(x[1]) != np.log(x[1]) else 2, "division by zero"),
        (
            lambda x: np.piecewise(x, [x > 0], [np.vectorize(math.log), 0]).sum(),
            "np.piecewise|cannot be traced",
        ),
    ],
)
def test_what_a_type_would_decide_is_refused(function, cause):
    with pytest.raises(TraceError, match=cause):
        build_model(function, BOUNDS)


@pytest.mark.skipif(sys.version_info < (3, 15), reason="there are no lazy imports")
def test_a_lazy_import_is_followed():
    names = {}
    exec("lazy from math import sin\ndef f(x): return sin(x[0]) if x[0] > 0 else x[1]", names)
    found = estimate(build_model(names["f"], BOUNDS).objective, POINTS)
    assert list(found) == pytest.approx([names["f"](point) for point in POINTS])


def test_a_real_operand_keeps_the_sign_of_an_imaginary_zero_as_this_python_does():
    def function(x):
        return cmath.sqrt(1 - complex(x[1])).imag

    if sys.version_info >= (3, 14):
        assert function([0, 2]) == -1
        with pytest.raises(TraceError, match="imaginary zero"):
            build_model(function, BOUNDS)
    else:
        assert estimate(build_model(function, BOUNDS).objective, np.array([[0.0, 2.0]]))[0] == function(
            [0, 2]
        )
