"""The bound keeps every point, and stays below every value, that Arb confirms.

For a long run: python -m tests.interval.least_squares.test_against_arb FIRST_SEED COUNT
"""

import math
import sys
from collections import Counter

import numpy as np

from interval import Interval
from interval.least_squares.bound import squares_bound
from interval.options import AUTO
from interval.search import BranchAndBound, Program, Setup
from tests.support.models import holds
from tests.support.random_fits import random_fit
from tests.support.random_models import sample
from tests.support.trial import EPS_EQ, likely_feasible, minimized_value


def check(seed, counts):
    written, planted = random_fit(seed)
    program = Program(written, EPS_EQ)
    if (bound := squares_bound(program.simplified)) is None:
        return
    generator = np.random.default_rng(seed)
    points = likely_feasible(written, sample(written, planted, 60, seed))
    points = list(points[:: len(points) // 5 + 1])

    # The search's own minimizer is where a bound is tightest, and so where a false one shows.
    search = BranchAndBound(
        program, AUTO, Setup(1e-9, threads=1 + seed % 2, eps_abs=0), 1e-6 if seed % 3 == 0 else None
    )
    step = search.advance(math.inf, 60)
    points += [] if step.incumbent is None else [step.incumbent.x]
    valued = [(x, value) for x in points if (value := minimized_value(written, x))]
    valued = [(x, value) for x, value in valued if max(map(abs, value)) < 1e300]
    assert all(step.lower_bound <= hi for _, (_, hi) in valued), f"seed {seed}"

    core = program.simplified.compile()
    domain = np.array([(each.outer.lo, each.outer.hi) for each in written.variables])
    for centre, (_, value) in valued:
        for radius in (math.inf, 3, 0.5, 0.1, 0.01, 1e-4, 1e-8, 0):
            # Many boxes have the point in a corner, where a Taylor form errs the most.
            sides = generator.uniform(0.01, 1, domain.shape) * radius * [-1, 1]
            sides[generator.random(domain.shape) < generator.choice([0, 0.5])] = 0
            box = np.clip(centre[:, None] + sides, domain[:, :1], domain[:, 1:])
            cutoff = Interval(value).hi + generator.choice([0, 0, 1e-3, math.inf])
            result = bound.core.contract(core, box, Interval(-math.inf, cutoff))
            for x, (lo, hi) in valued:
                if holds(box, x) and hi <= cutoff:
                    assert result is not None, f"seed {seed}"
                    assert holds(result[0], x), f"seed {seed}"
                    assert result[1].lo <= hi, f"seed {seed}"
                    assert lo <= result[1].hi, f"seed {seed}"
                    counts["kept"] += 1
            if result is not None and radius > 1e-3:
                counts["narrowed"] += bool((result[0] != box).any())
                counts["tight"] += value > 0 and result[1].lo > 0.99 * value


def test_no_point_is_lost_and_no_value_is_below_the_bound():
    counts = Counter()
    for seed in range(100):
        check(seed, counts)
    assert counts["kept"] > 1500
    assert counts["narrowed"] > 300
    assert counts["tight"] > 100


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    tally = Counter()
    for each in range(first, first + count):
        check(each, tally)
    print(dict(tally))
