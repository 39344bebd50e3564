"""Seeded mixed-integer models that are small enough to enumerate in fractions.

The continuous variables are sampled on a grid, which holds their bounds and the points where a switch is off.
"""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from hybrid import Problem
from interval import Interval
from interval.model import build
from interval.model.expression import Expression
from interval.model.model import Constraint, Model, Relation, Variable

EPS_EQ = 2.0**-20
KINDS = ("knapsacks", "switches", "products", "convex", "cuts", "bands", "unbounded")


def number(value):
    return build.constant(Interval(value))


class MixedModel:
    """A function is a list of (coefficient, variables to multiply). `points` are feasible, best first."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.kind = kind = KINDS[seed % len(KINDS)]
        continuous = {"knapsacks": chance.randint(0, 1), "cuts": 0}.get(kind, chance.randint(1, 3))
        self.grids = [self.whole_grid() for _ in range(9 - 2 * continuous)]
        self.integers = len(self.grids)
        self.grids += [self.real_grid() for _ in range(continuous)]
        self.planted = [chance.choice(grid) for grid in self.grids]
        self.rows = []
        self.objective = self.linear(len(self.grids))
        getattr(self, kind)()
        self.points = self.enumerate()
        self.least = min(value(self.objective, x) for x in self.points[:5])
        self.model = Model(self.variables(), expression(self.objective), self.constraints())

    def whole_grid(self):
        wide = self.kind != "cuts" and self.chance.random() < 0.2
        low = self.chance.randint(-2, 1) if wide else 0
        return list(range(low, low + (3 if wide else 2)))

    def real_grid(self):
        low, step = self.chance.choice([0, 0, -1, 1]), Fraction(self.chance.choice([1, 2, 3, 5]), 4)
        return [low + step * k for k in range(5)]

    def coefficient(self):
        return Fraction(
            self.chance.choice([-1, 1]) * self.chance.randint(1, 19), self.chance.choice([1, 1, 4, 10, 3])
        )

    def linear(self, count):
        return [(self.coefficient(), (i,)) for i in self.chance.sample(range(len(self.grids)), count)]

    def quadratic(self, count):
        return [
            (self.coefficient(), tuple(self.chance.choices(range(len(self.grids)), k=2)))
            for _ in range(count)
        ]

    def limit(self, terms, relation=Relation.AT_MOST):
        slack = (
            abs(self.coefficient()) / 3 if relation is Relation.AT_MOST and self.chance.random() < 0.7 else 0
        )
        self.rows.append(([*terms, (-value(terms, self.planted) - slack, ())], relation))

    def knapsacks(self):
        for _ in range(self.chance.randint(2, 4)):
            self.limit(self.linear(self.chance.randint(3, min(7, len(self.grids)))))

    def switches(self):
        for x in range(self.integers, len(self.grids)):
            z, grid = self.chance.randrange(self.integers), self.grids[x]
            self.grids[z], self.planted[z] = [0, 1], 1
            big = (grid[-1] - grid[0]) * self.chance.choice([1, 1, 50])
            self.rows.append(([(1, (x,)), (-big, (z,)), (-grid[0], ())], Relation.AT_MOST))
            weight = abs(self.coefficient())
            self.objective += [(weight, (x, x)), (-2 * weight * grid[3], (x,)), (weight * grid[1] ** 2, (z,))]
        self.knapsacks()

    def products(self):
        self.objective += self.quadratic(8)
        self.limit(self.linear(3), self.chance.choice([Relation.AT_MOST, Relation.EQUAL]))
        self.limit(self.linear(4))
        self.limit(self.linear(2) + self.quadratic(3))

    def convex(self):
        def form():
            bases = [self.linear(3) for _ in range(self.chance.randint(1, 4))]
            return [(a * b, i + j) for base in bases for a, i in base for b, j in base]

        self.objective += [(c / 20, factors) for c, factors in form()]
        self.limit(form())

    def cuts(self):
        self.objective = []
        for i, j in self.chance.sample(list(itertools.combinations(range(self.integers), 2)), 22):
            weight = self.chance.choice([-1, -1, -2, 1])
            self.objective += [(weight, (i,)), (weight, (j,)), (-2 * weight, (i, j))]

    def bands(self):
        """The planted point lies on an edge of each equality's band."""
        for _ in range(2):
            terms = self.linear(3)
            edge = self.chance.choice([-1, 1]) * Fraction(EPS_EQ)
            self.rows.append(([*terms, (edge - value(terms, self.planted), ())], Relation.EQUAL))
        self.limit(self.linear(4))

    def unbounded(self):
        """Rows take the place of the continuous variables' bounds."""
        real = range(self.integers, len(self.grids))
        for signs in itertools.product([-1, 1], repeat=len(real)):
            self.limit([(sign * abs(self.coefficient()), (i,)) for sign, i in zip(signs, real, strict=True)])
        self.objective += self.quadratic(3)

    def enumerate(self):
        points = list(itertools.product(*self.grids))
        floats = np.array(points, dtype=float).T
        excess = np.full(len(points), -1.0)
        for terms, relation in self.rows:
            body = estimate(terms, floats)
            excess = np.maximum(excess, np.abs(body) if relation is Relation.EQUAL else body)
        # Floating point decides wherever its errors, which are below 1e-10 here, cannot matter.
        order = [k for k in np.argsort(estimate(self.objective, floats)) if excess[k] < 1e-4]
        return [points[k] for k in order if excess[k] < -1e-4 or self.is_feasible(points[k])]

    def is_feasible(self, x):
        bodies = ((value(terms, x), relation) for terms, relation in self.rows)
        return all(abs(body) <= EPS_EQ if kind is Relation.EQUAL else body <= 0 for body, kind in bodies)

    def variables(self):
        found = []
        for i, grid in enumerate(self.grids):
            lo, hi = float(grid[0]), float(grid[-1])
            if self.kind == "unbounded" and i >= self.integers:
                lo, hi = self.chance.choice([(lo, math.inf), (-math.inf, hi), (-math.inf, math.inf)])
            found.append(Variable(f"x{i}", Interval(lo, hi), Interval(lo, hi), i < self.integers))
        return tuple(found)

    def constraints(self):
        return tuple(Constraint(expression(terms), relation) for terms, relation in self.rows)


def value(terms, x):
    return sum(c * math.prod(x[i] for i in factors) for c, factors in terms)


def estimate(terms, floats):
    return value([(float(c), factors) for c, factors in terms], floats)


def expression(terms):
    summands = []
    for c, factors in terms:
        summands.append(number(Fraction(c)))
        for i in factors:
            summands[-1] = Expression("mul", (summands[-1], build.variable(i)))
    return Expression("add", tuple(summands))


def concave_in_sums(n):
    """A concave function of three sums, which the sparse search splits, and its least value at a corner."""
    rng, problem = np.random.default_rng(0), Problem()
    rows, cost = rng.normal(size=(3, n)), rng.normal(size=n)
    x = problem.variable("x", -1, 1, shape=n)
    problem.minimize(cost @ x - 0.1 * np.sum((rows @ x) ** 2))
    corners = (np.arange(2**n)[:, None] >> np.arange(n) & 1) * 2.0 - 1
    return problem, float((corners @ cost - 0.1 * ((corners @ rows.T) ** 2).sum(axis=1)).min())


def knapsacks(n):
    """A knapsack problem with five rows that takes hundreds of boxes, and its least value by enumeration."""
    weights = np.random.default_rng(3).integers(10, 100, (5, n))
    values, room = weights.sum(axis=0) + np.arange(n) % 7, weights.sum(axis=1) // 2
    problem = Problem()
    x = problem.integer("x", 0, 1, shape=n)
    problem.minimize(-(values @ x))
    problem.subject_to([row @ x <= limit for row, limit in zip(weights, room, strict=True)])
    choices = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(np.float32)
    fits = (choices @ weights.T.astype(np.float32) <= room).all(axis=1)
    return problem, -float((choices[fits] @ values).max())
