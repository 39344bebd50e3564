"""Small models written in place."""

import math
from dataclasses import replace

import numpy as np

from hybrid.inputs.load import build_model
from interval import Interval
from interval.search import Program

ENTIRE = Interval(-math.inf, math.inf)


def model(objective, bounds, *constraints, **options):
    return build_model(objective, bounds, constraints=constraints, **options)


def system(bounds, *constraints):
    """A model without an objective."""
    return replace(model(lambda x: x[0], bounds, *constraints), objective=None)


def contracted(written, contractor, eps_eq=0.0):
    """The domain and the objective's range after one contractor, or None if it leaves nothing."""
    program = Program(written, eps_eq)
    return program.core.contract(contractor, program.domain, ENTIRE)


def holds(box, point):
    return bool(np.all((box[:, 0] <= point) & (point <= box[:, 1])))
