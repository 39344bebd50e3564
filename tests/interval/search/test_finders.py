"""Each upper-bounding method, alone, gives only points that Arb confirms."""

import math

import pytest

from interval.options import Finder, SearchOptions
from interval.program import Program
from tests.support.models import model
from tests.support.random_models import random_model
from tests.support.soundness import run
from tests.support.trial import confirmed_value


@pytest.mark.parametrize("finder", Finder)
def test_a_finder_never_accepts_an_infeasible_point(finder):
    options = SearchOptions(contractors=["hc4"], optional_contractors=[], upper_bounding=[finder])
    seeds = range(300, 330 if finder is Finder.SCIPY else 420)
    confirmed = 0
    for seed in seeds:
        written, _ = random_model(seed)
        _, step = run(written, options, nodes=12, seed=seed)
        confirmed += (
            bool(step.incumbent) and confirmed_value(written, step.incumbent, f"seed {seed}") < math.inf
        )
    assert confirmed > len(seeds) / 3


@pytest.mark.parametrize("finder", ["inner-hc4", "inner-polytope", "projection", "sqp", "scipy"])
def test_an_inner_method_reaches_a_band_that_sampling_misses(finder):
    circle = model(lambda x: x[0] + 2 * x[1], [(0.1, 0.93)] * 2, lambda x: x[0] ** 2 + 1.1 * x[1] ** 2 == 1)
    options = {"contractors": ["natural"], "optional_contractors": [], "order": "depth-first"}
    assert run(circle, SearchOptions(upper_bounding=["random"], **options), nodes=40)[1].incumbent is None
    x, y = run(circle, SearchOptions(upper_bounding=[finder], **options), nodes=120)[1].incumbent.x
    assert abs(x**2 + 1.1 * y**2 - 1) <= 1.0000001e-8


def test_local_steps_pass_a_constraint_that_has_no_inside():
    """The last two rows hold only where x[2] is 4 and x[3] is 2."""
    rows = lambda x: x[0] ** 2 + x[1] ** 2 <= x[2], lambda x: x[3] + 2 <= x[2], lambda x: 3 * x[3] >= 6
    program = Program(model(lambda x: x[0] + x[1], [(-3, 3), (-3, 3), (0, 4), (0, 5)], *rows))
    start = [1.5, 1.7, 3.3, 2.6]
    assert program.prove(start).x[2:].tolist() == [4, 2]
    assert program.prove(program.descend(start)).value == pytest.approx(-math.sqrt(8), abs=1e-12)
