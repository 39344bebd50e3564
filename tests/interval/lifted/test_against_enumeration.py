"""Every row, cut and reduction keeps each feasible point, checked in fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from interval import _core
from interval.lifted.sparse_search import SparseSearch
from interval.options import resolve
from interval.search import Outcome, Program, Setup
from tests.support.lifted_roots import cut_off_by_root
from tests.support.mixed_models import EPS_EQ, KINDS, MixedModel, value

SEEDS = range(20 * len(KINDS))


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
    root = search.describe_root()
    for x in ranked[:4] + mixed.chance.sample(ranked, min(len(ranked), 6)):
        assert not cut_off_by_root(root, x)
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
