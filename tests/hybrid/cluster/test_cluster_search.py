"""The cluster's search, with a stand-in for Dask that does tasks late and out of order, or fails."""

import itertools
import math
import pickle
import random
from contextlib import nullcontext

import numpy as np
import pytest

from hybrid import solve_hybrid
from hybrid.cluster import search_maker
from hybrid.inputs.task import read_task
from hybrid.options import Settings
from hybrid.solve import run
from tests.support.mixed_models import concave_in_sums, knapsacks

# Eggholder in 3 variables, to the digits that the literature gives.
EGGHOLDER = -1888.3213909
PLAIN = {"search": {"structure": False}}


class Client:
    def __init__(self, lasts=math.inf):
        self.tasks, self._lasts, self._random = 0, lasts, random.Random(1)

    def nthreads(self):
        return {"one": 1, "other": 2}

    def submit(self, function, subproblem, pure):
        self.tasks += 1
        return Future(function, pickle.dumps(subproblem), self._random, fails=self.tasks > self._lasts)


class Future:
    def __init__(self, function, subproblem, chance, fails):
        self._function, self._parcel, self._chance, self._fails = function, subproblem, chance, fails

    def done(self):
        return self._chance.random() < 0.5

    def result(self):
        if self._fails:
            raise OSError("the scheduler is gone")
        return self._function(pickle.loads(self._parcel))

    def release(self):
        pass


@pytest.fixture
def spread(monkeypatch):
    """It deals out the first boxes at once, in tasks that end after a few boxes."""
    monkeypatch.setattr("hybrid.cluster.cluster_search.OPENING", 0)
    monkeypatch.setattr("hybrid.cluster.cluster_search.sleep", lambda seconds: None)
    monkeypatch.setattr("hybrid.cluster.coordinator.LONGEST_TASK", 3e-4)
    monkeypatch.setattr("hybrid.runtime.limits.FIRST_NODES", 1)

    def spread(problem, options, client=None, statement=None, *, stays=False, **more):
        monkeypatch.setattr("hybrid.cluster.client.connect", lambda address: nullcontext(client or Client()))
        settings = Settings.from_mapping({"mode": "interval", "seed": 1}, options)
        task = read_task(problem, settings, **statement or {})
        with search_maker("stand-in", task, settings) as maker:
            result = run(task, settings, maker=maker, **more)
        assert (result.statistics["cluster_tasks"] == 0) == stays
        return result

    return spread


@pytest.mark.parametrize(
    "options", [PLAIN, {}, PLAIN | {"mode": "hybrid"}], ids=["plain", "structure", "hybrid"]
)
@pytest.mark.parametrize("lasts", [math.inf, 2])
def test_the_bounds_hold_at_every_step_even_if_the_cluster_fails(spread, options, lasts, caplog):
    steps = []
    result = spread("eggholder:3", options, Client(lasts), callback=steps.append)
    assert result.status == "optimal"
    assert all(step.lower_bound - 1e-7 <= EGGHOLDER <= step.upper_bound + 1e-7 for step in steps)
    assert all(a.lower_bound <= b.lower_bound and a.nodes <= b.nodes for a, b in itertools.pairwise(steps))
    assert ("Going on without it" in caplog.text) == (lasts == 2)


@pytest.mark.parametrize("lasts", [math.inf, 1])
def test_the_sparse_search_goes_on_where_it_leads_even_if_the_cluster_fails(spread, monkeypatch, lasts):
    monkeypatch.setattr("hybrid.cluster.cluster_search.BranchAndBound", None)
    problem, least = knapsacks(18)
    result = spread(problem, {}, Client(lasts))
    assert (result.status, result.fun) == ("optimal", least)
    assert result.statistics["sparse"]["leads"]


def test_a_sparse_search_that_splits_sums_stays_at_home(spread, monkeypatch):
    monkeypatch.setattr("hybrid.cluster.cluster_search.FIRST_SPARSE_BOXES", 2)
    problem, least = concave_in_sums(12)
    result = spread(problem, {"search": {"route": "sparse"}, "node_limit": 10**4}, stays=True)
    assert result.status == "optimal"
    assert least - 1e-4 < result.lower_bound <= least


def test_a_checkpoint_holds_the_boxes_that_workers_have(spread, tmp_path):
    for stop in (2, 4, 6):
        calls, path = itertools.count(), tmp_path / str(stop)
        stopped = spread(
            "eggholder:3", PLAIN, checkpoint=path, callback=lambda _, c=calls, n=stop: next(c) == n
        )
        resumed = solve_hybrid("eggholder:3", mode="interval", checkpoint=path, **PLAIN)
        assert (stopped.status, resumed.status) == ("interrupted", "optimal")
        assert resumed.lower_bound - 1e-7 <= EGGHOLDER <= resumed.upper_bound + 1e-7


@pytest.mark.parametrize("options", [PLAIN, {}])
def test_the_node_limit_is_for_all_workers_together(spread, options):
    result = spread("rana:9", options | {"node_limit": 300})
    assert (result.status, result.nodes) == ("node_limit", 300)


def test_boxes_too_small_to_split_still_count(spread):
    search = {
        "structure": False,
        "box_precision": 100,
        "contractors": "natural",
        "upper_bounding": "midpoint",
    }
    result = spread("eggholder:3", {"search": search})
    assert result.status == "precision_limit"
    assert result.lower_bound <= EGGHOLDER


def test_the_memory_limit_is_for_all_open_boxes(spread):
    assert spread("rana:9", PLAIN | {"memory_limit": 30_000}).status == "memory_limit"


def test_every_minimizer_is_kept(spread):
    options, statement = (
        {"all_minimizers": True, "eps_x": 1e-4},
        {"bounds": [(-10, 10)] * 2, "maximize": True},
    )
    result = spread(lambda x: np.cos(x[0]) + np.cos(x[1]), options, statement=statement)
    centres = sorted(np.round(each.box.mean(axis=1) / (2 * np.pi), 3).tolist() for each in result.minimizers)
    assert (result.status, centres) == ("optimal", list(map(list, itertools.product((-1, 0, 1), repeat=2))))


def test_infeasibility_is_proven(spread):
    # sin a cos b + cos a sin b is sin(a + b), which no single box shows to stay below 1.2.
    statement = {
        "bounds": [(-3, 3)] * 2,
        "constraints": lambda x: np.sin(x[0]) * np.cos(x[1]) + np.cos(x[0]) * np.sin(x[1]) >= 1.2,
    }
    assert spread(lambda x: x[0], {"strategy": "textbook"}, statement=statement).status == "infeasible"
