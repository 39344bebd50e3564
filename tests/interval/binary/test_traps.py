"""A polynomial behind an objective variable, whose frontier passes from route to route."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from hybrid.cooperation.search_factory import make_search
from hybrid.inputs.load import build_model
from hybrid.options import Settings
from interval.search import Program
from tests.support.polynomials import as_function, exact_value, random_terms

ROUTES = ["enumeration", "dynamic-programming", "p-form", "general"]


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("band", [1e-8, 0.25])
@pytest.mark.parametrize("seed", range(10))
def test_bounds_and_integrality_of_the_objective_variable_survive_each_hand_over(seed, band, whole):
    chance, terms = random.Random(seed), random_terms(np.random.default_rng(seed), 4, 10, kind="thirds")
    pairs = [(low, low + 1) for low in chance.choices([0, -1, 3], k=4)]
    values = sorted(exact_value(terms, x) for x in itertools.product(*pairs))
    low, high = float(chance.choice(values[:6])) - chance.choice([0.1, 5]), float(values[-1]) + 1
    ends = [(max(Fraction(low), v - Fraction(band)), v + Fraction(band)) for v in values]
    ends = [(math.ceil(a) if whole else a, b) for a, b in ends]
    optimum = min((a for a, b in ends if a <= b), default=math.inf)

    model = build_model(
        lambda x: x[4],
        [*pairs, (low, high)],
        constraints=[lambda x: as_function(terms)(x) == x[4]],
        integrality=[True] * 4 + [whole],
    )
    program, frontier = Program(model, band), None
    for route, slices in zip(chance.sample(ROUTES, 3), (1, 3, 1000), strict=True):
        settings = Settings.from_mapping({"search": {"route": route}, "threads": 1, "seed": 1}).completed()
        search = make_search(program, settings, None, frontier)
        for _ in range(slices):
            step = search.advance(60, 1)
            assert step.lower_bound <= optimum <= (step.incumbent.value if step.incumbent else math.inf)
            if step.outcome:
                break
        frontier = search.frontier()
    assert step.lower_bound == pytest.approx(float(optimum), rel=1e-7, abs=1e-7)
