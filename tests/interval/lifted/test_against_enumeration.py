"""Every row, cut and reduction keeps each feasible point, checked in fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from interval import _core
from interval.lifted.sparse_search import SparseSearch
from interval.options import resolve
from interval.search import Outcome, Program, Setup
from tests.support.mixed_models import EPS_EQ, KINDS, MixedModel, value

SEEDS = range(20 * len(KINDS))


def times(a, b):
    products = [x * y for x in a for y in b]
    return min(products), max(products)


def exact(x):
    return Fraction(x.lo), Fraction(x.hi)


def weighted_sum(columns, coefficients, values):
    terms = [times(exact(a), values[j]) for j, a in zip(columns, coefficients, strict=True)]
    return sum(lo for lo, _ in terms), sum(hi for _, hi in terms)


def lift(nodes, x):
    """Fractions around the value of each column. They differ only where a coefficient is no double."""
    values = [(Fraction(each), Fraction(each)) for each in x]
    for name, operands, coefficients, parameter in nodes:
        if name == "linear":
            (lo, hi), (low, high) = weighted_sum(operands, coefficients, values), exact(parameter)
            values.append((lo + low, hi + high))
        else:
            assert name in ("mul", "sqr")
            values.append(times(values[operands[0]], values[operands[-1]]))
    return values


def check_root(seed):
    """Returns how many cuts the root has kept."""
    mixed = MixedModel(seed)
    ranked = mixed.points
    search = _core.BranchAndCut(Program(mixed.model, EPS_EQ).simplified.compile(), _core.Settings())
    if seed % 3 == 0:  # A cutoff brings in reduced costs, and the objective as a row.
        ranked = ranked[: 1 + len(ranked) // 8]
        search.tighten(np.array(ranked[-1], dtype=float), float(value(mixed.objective, ranked[-1])) + 1e-6)
    search.advance(60, 1, 2**60)
    assert search.lower_bound <= mixed.least
    nodes, box, rows = search.describe_root()
    for x in ranked[:4] + mixed.chance.sample(ranked, min(len(ranked), 6)):
        values = lift(nodes, x)
        for (lo, hi), (low, high) in zip(values, box.tolist(), strict=True):
            assert low <= hi, f"the box loses {x}"
            assert lo <= high, f"the box loses {x}"
        for columns, coefficients, allowed in rows:
            lo, hi = weighted_sum(columns, coefficients, values)
            assert allowed.lo <= hi, f"a row cuts off {x}"
            assert lo <= allowed.hi, f"a row cuts off {x}"
    return search.cuts


def check_search(seed):
    mixed = MixedModel(seed)
    search = SparseSearch(Program(mixed.model, EPS_EQ), resolve("auto"), Setup(1e-9, threads=1 + seed % 2))
    step = search.advance(60, 300)
    assert step.lower_bound <= mixed.least
    if step.incumbent is not None:
        x = list(map(Fraction, step.incumbent.x))
        assert mixed.is_feasible(x)
        assert step.lower_bound <= value(mixed.objective, x) <= step.incumbent.value
    return step.outcome


@pytest.mark.parametrize("kind", range(len(KINDS)), ids=KINDS)
def test_the_root_keeps_every_feasible_point(kind):
    assert sum(check_root(seed) for seed in SEEDS[kind :: len(KINDS)]) > 0


@pytest.mark.parametrize("kind", range(len(KINDS)), ids=KINDS)
def test_no_bound_passes_the_least_enumerated_value(kind):
    outcomes = [check_search(seed) for seed in SEEDS[kind :: len(KINDS)]]
    assert outcomes.count(Outcome.OPTIMAL) > len(outcomes) / 2


def test_a_coarse_tolerance_hides_no_better_point():
    for seed in SEEDS[:40]:
        mixed = MixedModel(seed)
        step = SparseSearch(Program(mixed.model, EPS_EQ), resolve("auto"), Setup(0.3)).advance(60, 300)
        assert -math.inf < step.lower_bound <= mixed.least or mixed.kind == "unbounded"
