"""A random model, and what is known of it without the search: feasible points, proven by Arb."""

import math
import random
from fractions import Fraction

import numpy as np

from hybrid.verification.exact import coordinates
from interval.model.model import Relation
from tests.support import oracle
from tests.support.random_models import random_model, sample

EPS_EQ = 1e-8


def minimized_value(model, x):
    """Fractions (lo, hi) around the minimized objective at a point proven feasible by Arb, or else None."""
    try:
        value = oracle.is_feasible(model, x, EPS_EQ) and oracle.value(model.objective, coordinates(model, x))
    except oracle.Undecided:
        return None
    return value and ((-value.hi, -value.lo) if model.maximize else (value.lo, value.hi))


def likely_feasible(model, points):
    """The points that pass in floating point, the best first."""
    values = oracle.estimate(model.objective, points)
    passes = np.isfinite(values)
    for constraint in model.constraints:
        body = oracle.estimate(constraint.body, points)
        passes &= np.abs(body) <= EPS_EQ if constraint.relation is Relation.EQUAL else body <= 0
    return points[passes][np.argsort((-values if model.maximize else values)[passes])]


def confirmed_value(model, point, name):
    """A number at or above the minimized value of a search's point, unless Arb cannot tell."""
    if point is None:
        return math.inf
    x, claimed = point.x, point.value
    assert oracle.is_feasible(model, x, EPS_EQ) is not False, f"{name} accepts {x.tolist()}"
    value = minimized_value(model, x)
    assert not value or value[0] <= claimed, f"{name} undervalues {x.tolist()}"
    return min(value[1], Fraction(claimed)) if value else math.inf


class Trial:
    """Gathers claims on the minimized objective. `witnesses` are (feasible point, at least its value)."""

    def __init__(self, seed):
        self.seed, self.chance = seed, random.Random(seed)
        self.model, planted = random_model(seed)
        sampled = likely_feasible(self.model, sample(self.model, planted, 400, seed))
        points = [*sampled[:4], *sampled[4:][-1:], np.array(planted, dtype=float)]
        self.witnesses = [(x, value[1]) for x in points if (value := minimized_value(self.model, x))]
        self.least = min((value for _, value in self.witnesses), default=math.inf)
        self._bounds = {}

    def claim(self, name, lower_bound, value=math.inf):
        """No lower bound, earlier or later, may lie above any confirmed value."""
        self._bounds[name], self.least = lower_bound, min(self.least, value)
        for who, bound in self._bounds.items():
            assert bound <= self.least, f"{who} proves {bound}, but a point has {float(self.least)}"
