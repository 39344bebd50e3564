"""Constrained models of more than 50 variables, whose optima are known by enumeration or by hand."""

from itertools import combinations

import numpy as np

from hybrid import Problem
from interval.program import Program
from interval.sparse import SparseProgram


def sparse(problem):
    return SparseProgram(Program(problem.model(), 1e-8).simplified)


def facilities(sites=6, clients=10, seed=0):
    """Facility location with quadratic costs. A client splits its demand in inverse proportion to them."""
    rng = np.random.default_rng(seed)
    opening, costs = rng.uniform(1, 6, sites), rng.uniform(1, 10, (sites, clients))
    problem = Problem()
    is_open, share = (
        problem.binary("open", shape=sites),
        problem.variable("share", 0, None, shape=costs.shape),
    )
    problem.minimize(opening @ is_open + np.sum(costs * share**2))
    problem.subject_to(share.sum(axis=0) == 1, share <= is_open[:, None])
    choices = (list(each) for count in range(1, sites + 1) for each in combinations(range(sites), count))
    return problem, min(opening[each].sum() + (1 / (1 / costs[each]).sum(axis=0)).sum() for each in choices)


def switched_copies(count=20):
    """Units in which two opposite big-M rows make z = x + y, and a third row switches x and y off."""
    problem = Problem()
    on = problem.binary("on", shape=count)
    x, y, z = (problem.variable(name, 0, 100, shape=count) for name in "xyz")
    problem.minimize(np.sum((x - 1.1) ** 2 + (y - 2.3) ** 2 + (z - 3) ** 2))
    problem.subject_to(z - x - y <= 2000 * (1 - on), x + y - z <= 2000 * (1 - on), x + y <= 50 * on)
    return problem


def ring_colouring(nodes=21):
    """Three colours for a ring in which each node also meets the next but one. With 3 | nodes, none clash."""
    problem = Problem()
    has = problem.binary("has", shape=(nodes, 3))
    problem.minimize(sum(np.sum(has * has[(np.arange(nodes) + step) % nodes]) for step in (1, 2)))
    problem.subject_to(has.sum(axis=1) == 1)
    return problem


def circles(count):
    """The points of unit circles that lie furthest along (3, 4), each worth -5."""
    problem = Problem()
    x, y = (problem.variable(name, -2, 2, shape=count) for name in "xy")
    problem.minimize(-np.sum(3 * x + 4 * y))
    problem.subject_to(x**2 + y**2 == 1)
    return problem


def market_split(rows=8, columns=70):
    """Equal knapsacks with no known solution, on which a branch and bound runs for years."""
    weights = np.random.default_rng(0).integers(100, size=(rows, columns))
    problem = Problem()
    x = problem.binary("x", shape=columns)
    problem.minimize(np.sum(x))
    problem.subject_to(weights @ x == weights.sum(axis=1) // 2)
    return problem
