"""Each rule of each function of one variable, against Arb."""

import math
from dataclasses import dataclass
from itertools import pairwise

import pytest
from flint import arb

from interval import Interval, _core
from interval._core import Curvature, Regularity
from tests.interval.arithmetic import samples
from tests.interval.arithmetic.definitions import UNARY, Definition, enclosure, holds, is_narrow, pown, powr

ROUNDS = 80


@dataclass
class Case:
    name: str
    exact: Definition
    parameter: tuple = ()

    def __str__(self):
        return self.name + "".join(f"[{p.lo:g},{p.hi:g}]" for p in self.parameter)

    def __call__(self, rule, *intervals):
        return getattr(_core, rule)(self.name, *intervals, *self.parameter)

    def boxes(self, rng):
        """Intervals, each with those of its members where the function is defined."""
        for _ in range(ROUNDS):
            x = samples.interval(rng)
            yield x, [u for u in samples.members(rng, x) if self.exact.domain(u)]

    def ordinary_points(self, rng):
        points = (samples.ordinary(rng).lo for _ in range(ROUNDS))
        return [u for u in points if self.exact.is_smooth(u)]


ORDINARY = [Case(name, exact) for name, exact in UNARY.items()]
ORDINARY += [
    Case("pown", pown(n), (Interval(n),)) for n in (0, 1, 2, 3, 4, 5, 6, 7, 20, 65, -1, -2, -3, -4, -8)
]
ORDINARY += [Case("powr", powr(p), (Interval(p),)) for p in (0, 1, 2, 3, -1, 0.5, 1.5, -2.5, 0.3, 1.7, -0.7)]
EXTREME = [Case("pown", pown(n), (Interval(n),)) for n in (1000, 2049, -3001, 2**53 - 1, -(2**53), 2**70)]
EXTREME += [Case("powr", powr(p), (Interval(p),)) for p in (1e-300, -1e-310, 2047.5, 1e18)]
# With an interval as its exponent, each rule must hold for each member.
EXTREME += [
    Case("powr", powr(p), (Interval(lo, hi),))
    for lo, hi in [(-1, 2), (0, 0.5), (0.9, 1.1), (1, 3), (-2, 0)]
    for p in (lo, hi)
]

each_function = pytest.mark.parametrize("f", ORDINARY + EXTREME, ids=str)
each_ordinary_function = pytest.mark.parametrize("f", ORDINARY, ids=str)


def holds_pole_of_tan(x):
    return x.hi - x.lo > 4 or (x.lo / arb.pi() + 0.5).floor() != (x.hi / arb.pi() + 0.5).floor()


def true_regularity(f, x, points):
    if not all(map(f.exact.domain, points)) or (f.name == "tan" and holds_pole_of_tan(x)):
        return Regularity.unknown
    if f.exact.steps and f.exact(points[0]) != f.exact(points[-1]):
        return Regularity.defined
    return Regularity.smooth if all(map(f.exact.is_smooth, points)) else Regularity.continuous


def slopes(f, points):
    values = [(arb(u), f.exact(u)) for u in points]
    return [(fv - fu) / (v - u) for (u, fu), (v, fv) in pairwise(values)]


@each_function
def test_image_holds_each_value(f, rng):
    for x, points in f.boxes(rng):
        image = f("image", x)
        for u in points:
            assert holds(image, f.exact(u)), (x, u)


@each_ordinary_function
def test_image_of_an_ordinary_interval_is_its_range(f, rng):
    for _ in range(ROUNDS):
        x = samples.ordinary(rng)
        points = samples.members(rng, x)
        if not any(map(f.exact.domain, points)):
            assert f("image", x).is_empty, x
        elif true_regularity(f, x, points) != Regularity.unknown:
            values = [float(f.exact(u)) for u in points + [u for u in f.exact.turns if u in x]]
            image = f("image", x)
            assert (image.lo, image.hi) == pytest.approx(
                (min(values), max(values)), rel=f.exact.accuracy, abs=f.exact.noise
            ), x


@each_function
def test_regularity_is_never_overstated(f, rng):
    for _ in range(ROUNDS):
        x = samples.interval(rng)
        found, truth = f("regularity", x), true_regularity(f, x, samples.members(rng, x))
        assert found <= truth, x
        if f in ORDINARY and x in Interval(-1e6, 1e6):
            assert found == truth, x


@each_function
def test_derivative_holds_each_slope(f, rng):
    for x, points in f.boxes(rng):
        if f("regularity", x) >= Regularity.continuous:
            derivative = f("derivative", x)
            assert not derivative.is_empty, x
            tangents = [f.exact.derivative(u, 1) for u in points if f.exact.is_smooth(u)]
            assert all(holds(derivative, slope) for slope in tangents + slopes(f, points)), x


@each_function
def test_second_derivative_holds_each_value(f, rng):
    for x, points in f.boxes(rng):
        if f("regularity", x) == Regularity.smooth:
            second = f("second_derivative", x)
            assert all(holds(second, f.exact.derivative(u, 2)) for u in points), x


@each_ordinary_function
@pytest.mark.parametrize("rule", ["derivative", "second_derivative"])
def test_derivatives_at_an_ordinary_point_are_narrow(f, rule, rng):
    for u in f.ordinary_points(rng):
        assert is_narrow(f(rule, Interval(u)), f.exact.accuracy, f.exact.noise), u


@each_function
def test_preimage_keeps_each_solution(f, rng):
    for x, points in f.boxes(rng):
        for u in points:
            value = enclosure(f.exact(u))
            y = samples.around(rng, value.lo, value.hi)
            kept = f("preimage", y, x)
            assert u in kept, (y, x, u)
            assert kept in x, (y, x)


@each_ordinary_function
def test_preimage_ends_at_solutions(f, rng):
    for _ in range(ROUNDS):
        x, y = samples.ordinary(rng), samples.ordinary(rng)
        kept = f("preimage", y, x)
        if f.exact.turns and f("regularity", x) == Regularity.unknown:  # across a pole, gamma cuts nothing
            continue
        for end in () if kept.is_empty else (kept.lo, kept.hi):
            near = end + 1e-12 * max(1, abs(end)) * Interval(-1, 1)
            assert not (f("image", near) & y).is_empty, (y, x, end)


@each_function
def test_curvature_orders_the_slopes(f, rng):
    for x, points in f.boxes(rng):
        curvature = f("curvature", x)
        if curvature == Curvature.unknown or not points:
            continue
        assert true_regularity(f, x & Interval(points[0], points[-1]), points) >= Regularity.continuous, x
        assert f.exact.domain(0) or not points[0] < 0 < points[-1], x
        for left, right in pairwise(slopes(f, points)):
            assert not (left > right if curvature == Curvature.convex else left < right), x


@each_ordinary_function
def test_curvature_is_known_at_an_ordinary_point(f, rng):
    for u in f.ordinary_points(rng):
        assert f("curvature", Interval(u)) != Curvature.unknown, u


@each_ordinary_function
def test_estimate_is_close_and_nan_where_undefined(f, rng):
    parameter = [p.lo for p in f.parameter]
    assert math.isnan(_core.estimate(f.name, math.nan, *parameter))
    for _ in range(ROUNDS):
        u = samples.double(rng)
        expected = float(f.exact(u)) if f.exact.domain(u) else math.nan
        found = _core.estimate(f.name, u, *parameter)
        assert found == pytest.approx(expected, rel=f.exact.accuracy / 10, abs=1e-320, nan_ok=True), u
