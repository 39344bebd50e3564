"""The root's planes for each function keep every feasible point, also across poles, jumps and domain ends."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from interval import Interval, _core
from interval.model import build
from interval.model.expression import Expression
from interval.model.model import Constraint, Model, Relation, Variable
from interval.search import Program
from tests.support import oracle
from tests.support.lifted_roots import cut_off_by_root
from tests.support.mixed_models import number
from tests.support.random_models import UNARY

NAMES = [name for name in UNARY if name != "neg"]
EXPONENTS = [-2, -1, 3, 4, -0.5, 1.5]
U = build.variable(0)


def applied(function, operand):
    if isinstance(function, str):
        return Expression(function, (operand,))
    return build.apply("pow", operand, build.constant(float(function)))


def scaled(factor, expression):
    return build.apply("mul", number(factor), expression)


def switched_model(function, chance):
    """f of a whole number k, and f of an x that lies at its lower bound unless z is 1. Also their grids."""
    low, start, step = (
        chance.randint(-3, 1),
        chance.choice([-2.5, -0.5, 0, 0.25, 1]),
        chance.choice([0.125, 1]),
    )
    grids = [range(low, low + 5), [start + step * i for i in range(6)], [0, 1]]
    sides = [Interval(float(grid[0]), float(grid[-1])) for grid in grids]
    variables = tuple(Variable(name, s, s, name != "x") for name, s in zip("kxz", sides, strict=True))
    k, x, z = map(build.variable, range(3))
    sign = chance.choice([-1, 1])
    terms = [scaled(sign, applied(function, each)) for each in (k, x)]
    terms += [scaled(chance.uniform(-2, 2), k), scaled(chance.uniform(-2, 2), x), scaled(chance.random(), z)]
    switch = build.total([x, scaled(-5 * step, z), number(-start)])
    model = Model(variables, build.total(terms), (Constraint(switch, Relation.AT_MOST),))
    return model, [point for point in itertools.product(*grids) if point[2] or point[1] == start]


def by_arb(name, operands, parameter):
    ((lo, hi),) = operands
    assert lo == hi
    value = oracle.value(applied(parameter.lo if name in ("pown", "powr") else name, U), [float(lo)])
    return Fraction(value.lo), Fraction(value.hi)


@pytest.mark.parametrize("function", NAMES + EXPONENTS)
def test_the_root_keeps_every_point_of_a_function(function):
    checked = 0
    for seed in range(8):
        model, points = switched_model(function, random.Random(seed))
        search = _core.BranchAndCut(Program(model, 0.0).core, _core.Settings())
        search.advance(60, 1, 2**60)
        root = search.describe_root()
        for x in points:
            if value := oracle.value(model.objective, np.array(x, dtype=float)):
                assert search.lower_bound <= value.hi
                assert not cut_off_by_root(root, x, by_arb)
                checked += 1
    assert checked
