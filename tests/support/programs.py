"""Functions of two variables as people write them, none of which a plain call on terms can trace."""

import bisect
import cmath
import functools
import heapq
import itertools
import logging
import math
import struct
import warnings
from collections import defaultdict, namedtuple
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import scipy.linalg
from scipy import special, stats

BOUNDS = [(-3, 3)] * 2
T = np.linspace(-2, 2, 40)
Y = np.sin(T)
PRICES = {0: 1.5, 1: 2.5, 2: 0.5, 3: 4.0}
BUFFER = np.zeros(4)
HALF = BUFFER[2:]
Point = namedtuple("Point", "u v")
PROGRAMS = {}


def compiled(x):
    """The same numbers, after a trip through code that no trace can follow."""
    return struct.unpack(f"{len(x)}d", struct.pack(f"{len(x)}d", *x))


def program(function):
    PROGRAMS[function.__name__] = function
    return function


@program
def cases_without_else(x):
    if x[0] < 0:
        return 1.0
    elif 0 <= x[0] < 1:
        return x[1]
    elif x[0] >= 1:
        return x[0] * x[1]


@program
def separate_ifs_that_bind_one_name(x):
    if x[0] > x[1]:
        y = x[0]
    if x[0] <= x[1]:
        y = 2 * x[1]
    return y


@program
def early_return_for_each_datum(x):
    total = 0
    for t in T:
        if x[0] * t > 4:
            return 100 + t
        if t < x[1]:
            continue
        total += math.sqrt(t - x[1])
    return total


@program
def filters_over_data(x):
    return sum(t - x[0] for t in T if t > x[0]) + len([t for t in T[:12] if t < x[1]])


@program
def masks_over_data(x):
    model = np.zeros_like(T)
    late = T > x[0]  # noqa: SIM300
    model[late] = x[1] * np.sqrt(T[late] - x[0])
    model[~late] = -1
    return np.sum((model - Y) ** 2) + Y[late].sum() + len(T[late])


@program
def extremes_of_a_selection(x):
    z = np.append(x, 1.0)
    return z[z > 0].min() + np.mean(z[z > -1]) + z[z > 0][0] + z[np.where(z > 0)].prod()


@program
def halving(x):
    turns, size = 0, abs(x[0])
    while size > 0.01:
        size, turns = size / 2, turns + 1
    return size + turns


@program
def loop_of_variable_length(x):
    return sum(k * x[1] for k in range(int(10 * abs(x[0]))))


@program
def recursion(x):
    def steps(u):
        return 0 if u < 0 else 1 + x[1] * steps(u - 1)

    return steps(x[0])


@program
def look_ups(x):
    whole = int(abs(x[0]))
    inside = [5, 6, 7][int(x[1])] if 0 <= x[1] < 3 else 0
    return PRICES[whole] + inside + math.factorial(whole) + T[bisect.bisect(T[:-1], x[1])] + (whole in (1, 3))


@program
def orders(x):
    items = [x[0], x[1], 0.5, x[0] * x[1]]
    first = min(Point(u, k) for k, u in enumerate(items))
    by_size = sorted(items, key=abs, reverse=True)
    heapq.heapify(heap := items[:3])
    items.sort()
    return items[1] + by_size[1] + first.v + heap[0] + np.argsort(x)[0] + np.array(items).argmax()


@program
def labels(x):
    kind = "high" if x[0] > 1 else "low"
    costs = defaultdict(float)
    costs[kind] += x[1]
    return costs["high"] + 2 * costs["low"]


@program
def aliases(x):
    first, second = [1.0], [2.0]
    chosen = first if x[0] > 0 else second
    chosen[0] += x[1]
    return first[0] * 10 + second[0] + (chosen is first)


@program
def global_buffer_and_its_view(x):
    BUFFER[:] = 1.0
    HALF[0] = x[0]
    BUFFER[3] *= x[1]
    return BUFFER @ [1, 2, 3, 4] + HALF[1]


@program
def arrays_of_floats_that_are_filled(x):
    grid, copy = np.linspace(0, 1, 4), Y[:4].copy()
    grid[1] = x[0]
    copy += x[1]
    np.fill_diagonal(square := np.ones((2, 2)), x)
    return grid @ copy + np.linalg.det(square)


@program
def penalty_in_except(x):
    try:
        return math.log(x[0]) + math.acos(x[1])
    except ValueError:
        return 50.0


@program
def overflow_in_except(x):
    try:
        return math.log(1 + math.exp(400 * x[0]))
    except OverflowError:
        return -1.0


@program
def singular_in_except(x):
    try:
        return np.linalg.solve([[x[0], 0], [0, 2]], [1, x[1]]).sum()
    except np.linalg.LinAlgError:
        return 7.0


@program
def own_raise(x):
    assert x[1] > -2
    if x[0] ** 2 + x[1] ** 2 > 6:
        raise RuntimeError(f"{x[0]:.2f} is too far out")
    return x[0] - x[1]


@program
def domain_of_an_unused_value(x):
    root = math.sqrt(x[0])
    if x[1] > 0 and math.log(x[1]) > 0:
        return root
    return 1.0


@program
def guards_against_nan(x):
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        root, ratio = np.sqrt(x[0]), np.log(x[1])
    if np.isnan(root):
        return 9.0
    return root + ratio if math.isfinite(ratio) else 8.0


@program
def comparisons_with_nan(x):
    root = np.sqrt(x[0])
    return (1 if root > 1 else 2) + (10 if not root <= 1 else 20) + (100 if root != root else 200)


@program
def maximum_passes_over_nan(x):
    return max(0, np.sqrt(x[0]) - 1) + x[1]


@program
def replaced_nan(x):
    return np.nan_to_num(np.sqrt(x), nan=3).sum() + np.fmax(np.arcsin(x[0]), -1)


@program
def choice_on_nan(x):
    fraction, whole = np.modf(x)
    return np.where(np.sqrt(x) > 1, fraction, whole).sum() + np.sum(x[0][x[0] < 1])


@program
def safe_division(x):
    return np.divide(x[0], x, out=np.ones(2), where=x != 0).sum() + (x[0] and 1 / x[0])


@program
def all_of_math(x):
    a, b = x
    parts = [math.atan2(a, b), math.hypot(a, b, 1), math.pow(abs(a), 1.5), math.log(4 + a, 2), math.erf(b)]
    parts += [
        math.lgamma(4 + b),
        math.fmod(a, 0.75),
        math.floor(b),
        math.copysign(2, a),
        math.dist(x, (1, 1)),
    ]
    return math.fsum(parts) + math.prod(map(math.cos, x)) + round(a) + round(b, 1) + divmod(a, 2)[1]


@program
def complex_numbers(x):
    z = complex(x[0], x[1])
    z += 0.5j
    w = cmath.exp(z) / (z**3 + 40) + cmath.sqrt(z + 4) + np.sin(z).conjugate() + cmath.log(z + 5) * z**-0
    return abs(w) + w.imag + cmath.phase(z) + (cmath.rect(x[0], 1) * np.tanh(z / 4)).real


@program
def complex_arrays(x):
    response = np.zeros(3, dtype=complex)
    for k in range(3):
        response[k] = x[0] + 1j * k * x[1]
    circuit = np.array([[4 + response[1], 1], [1j, 5 + response[2]]])
    currents = np.linalg.solve(circuit, [1, 0])
    return np.linalg.norm(response) + np.angle(currents[0]) + np.real(response.mean()) + response.imag.sum()


@program
def matrices(x):
    square = np.matrix([[4 + x[0], 1], [x[1], 5]])
    column = np.matrix([[1.0], [2.0]])
    return float((column.T * (square**2 / 2) * square.I * column)[0, 0]) + (square + square).sum(axis=0)[0, 1]


@program
def linear_fits(x):
    design = np.c_[np.ones(5), np.exp(x[0] / 4) * T[::8]]
    fitted, squares, rank, _ = np.linalg.lstsq(design, Y[::8] + x[1], rcond=None)
    fixed = np.linalg.lstsq(np.vander(T[:5], 2), x[0] * Y[:5], rcond=None)[0]
    return fitted @ fixed + squares[0] + rank + scipy.linalg.inv([[4, x[0]], [0, 2]])[0, 1]


@program
def special_functions(x):
    return special.erfc(x).sum() + special.gamma(4 + x[0]) + special.ndtr(x[1]) + special.gammaln(3.5 - x[1])


@program
def frozen_distributions(x):
    return stats.norm(x[0], 2).cdf(1.0) + stats.expon(scale=2).pdf(x).sum() + stats.poisson.cdf(3, 4 + x[1])


@dataclass
class Beam:
    width: float
    loads: list = field(default_factory=list)

    @property
    def area(self):
        return math.pi * self.width**2

    def __add__(self, other):
        return Beam(math.hypot(self.width, other.width))

    def __getitem__(self, k):
        return self.loads[k] if self.loads else 0.0


class Tapered(Beam):
    __slots__ = ("slope",)

    def __init__(self, width, *, slope=0.5):
        super().__init__(width)
        self.slope = slope

    def __call__(self, *places, **more):
        return sum(self.width + self.slope * place for place in places if place > more["start"])


@program
def objects(x):
    beam = Tapered(x[0], slope=x[1])
    if x[1] > 0:
        beam.loads.append(x[0])
        beam.slope = 0.25
    return (beam + Beam(1.0)).area + beam[0] + beam(*x, start=0)


@functools.lru_cache
def cached(u):
    return math.sin(u)


@program
def higher_order(x):
    ramp = np.vectorize(lambda u: u if u > 0 else 0.0)
    steps = functools.reduce(lambda total, u: total + math.exp(u), x, 0)
    pairs = sum(u * v if u > v else 0 for u, v in itertools.combinations([*x, 1], 2))
    return ramp(T[:30] - x[0]).sum() + steps + pairs + cached(x[1]) + functools.partial(max, 1)(x[0])


@program
def chatter_and_types(x):
    if not isinstance(x, np.ndarray) or not np.isscalar(x[0]) or x.dtype != float or type(x[0]) is int:
        raise TypeError
    if x[0] > 0:
        logging.getLogger(__name__).debug("at %.2f" % x[0] + f" of {x}")  # noqa: UP031
        return Fraction(1, 2) * x[1]
    from math import cos

    first, *rest = reversed(x)
    return cos(first) + rest[0]
