import math

import numpy as np
import pytest
import scipy.optimize

from hybrid.inputs.catalogue import CATALOGUE
from hybrid.inputs.load import build_model
from interval.model.errors import ModelError
from tests.support.command import hybrid
from tests.support.oracle import estimate, is_feasible
from tests.support.shared import SHARED, needs_shared


@needs_shared
@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("eggholder:5", "egg-holder-5"),
        ("rana:4", "rana4"),
        ("michalewicz:10", "michalewicz-10"),
        ("sine-envelope:5", "sineenveloppe5"),
        ("keane:4", "keane-4"),
    ],
)
def test_an_entry_is_the_benchmark_of_that_name(name, file):
    ours, theirs = build_model(name), build_model(SHARED / "problems" / "multimodal" / f"{file}.bch")
    domains = [[(each.outer, each.inner) for each in model.variables] for model in (ours, theirs)]
    assert domains[0] == domains[1]
    side = ours.variables[0].inner
    points = np.random.default_rng(1).uniform(side.lo, side.hi, (50, len(ours.variables)))
    for root, other in zip(ours.roots, theirs.roots, strict=True):
        assert estimate(root, points) == pytest.approx(estimate(other, points), rel=1e-9, abs=1e-12)


R = 2 ** (1 / 6)
TETRAHEDRON = [R, R / 2, R * math.sqrt(3) / 2, R / 2, R / math.sqrt(12), R * math.sqrt(2 / 3)]


@pytest.mark.parametrize(
    ("name", "point", "expected"),
    [
        ("eggholder:2", [512, 404.2319], -959.6407),
        ("michalewicz:2", [2.202906, math.pi / 2], -1.801303),
        ("rastrigin:3", [0.5, 1, 0], 21.25),
        ("griewank:2", [math.pi, math.pi * math.sqrt(2)], 3 * math.pi**2 / 4000),
        ("rosenbrock:4", [1, -2, 3, 0.5], scipy.optimize.rosen([1, -2, 3, 0.5])),
        ("ackley:3", [1, -1, 1], 20 - 20 * math.exp(-0.2)),
        ("lennard-jones:4", TETRAHEDRON, -6),
    ],
)
def test_an_entry_has_its_known_value(name, point, expected):
    model = build_model(name)
    assert is_feasible(model, point, 0)
    assert estimate(model.objective, [point]) == pytest.approx([expected], rel=1e-6)


@pytest.mark.parametrize("name", CATALOGUE)
def test_an_entry_begins_at_its_least_size(name):
    least = CATALOGUE[name].least_size
    assert build_model(f"{name.upper()}:{least}").variables
    with pytest.raises(ModelError, match=f"size of {least} or more"):
        build_model(f"{name}:{least - 1}")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("egholder:3", "Did you mean eggholder"),
        ("rana", "as in rana:5"),
        ("rana:2.5", "whole size"),
        ("rana:1000000000", "limit of 100,000 variables"),
        ("lennard-jones:30000", "limit of 1,000,000 operations"),
    ],
)
def test_a_wrong_name_is_explained(name, cause):
    with pytest.raises(ModelError, match=cause):
        build_model(name)


def test_the_command_lists_every_entry():
    lines = hybrid("list").stdout.splitlines()
    assert [line.partition(":N")[0] for line in lines if ":N" in line] == list(CATALOGUE)
