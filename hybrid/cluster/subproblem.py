"""One task of a cluster's search: a worker searches some boxes for a while, and sends back what is left."""

import pickle
import threading
from dataclasses import dataclass
from functools import lru_cache
from time import perf_counter
from typing import Any

import numpy as np

from hybrid.environment.machine import usable_cores, usable_memory
from interval.lifted.sparse_search import SparseSearch
from interval.options import Route, SearchOptions
from interval.search import BranchAndBound, Frontier, Outcome, Program, ProvenPoint, Setup
from interval.tolerance import Tolerance

# A box that has travelled is contracted again before it is split. So a task does at least this many nodes for
# each of its boxes, however long that takes, or it might only repeat the task before it.
NODES_FOR_EACH_BOX = 4


@dataclass(frozen=True, slots=True)
class SearchSpec:
    """What all the tasks of a search share. The model is pickled, so that a worker can tell it again."""

    model: bytes
    options: SearchOptions
    tolerance: Tolerance
    bands: tuple[float, float]  # eps_eq and eps_ineq
    eps_x: float | None


@dataclass(frozen=True, slots=True, eq=False)
class Subproblem:
    spec: SearchSpec
    frontier: Frontier
    incumbent: ProvenPoint | None
    seconds: float
    nodes: int
    seed: int


@dataclass(frozen=True, slots=True, eq=False)
class Remainder:
    """What is left of a subproblem, whose optimum is at least that of the frontier."""

    frontier: Frontier
    outcome: Outcome | None
    incumbent: ProvenPoint | None
    nodes: int
    seconds: float
    parts: dict[str, dict[str, Any]]


def search_subproblem(subproblem: Subproblem) -> Remainder:
    spec, started = subproblem.spec, perf_counter()
    search: BranchAndBound | SparseSearch
    if spec.options.route is Route.SPARSE:
        search = _sparse_search(spec, threading.get_ident())
    else:
        search = BranchAndBound(
            _program(spec.model, *spec.bands), spec.options, _setup(spec, subproblem.seed), spec.eps_x
        )
    search.resume(subproblem.frontier)
    search.tighten(subproblem.incumbent)
    step, deadline = search.advance(0.0, 0), perf_counter() + subproblem.seconds
    first, last = step.nodes, step.nodes + subproblem.nodes
    least = min(first + NODES_FOR_EACH_BOX * len(subproblem.frontier.bounds), last)
    while step.outcome is None and step.nodes < least:
        step = search.advance(subproblem.seconds, least - step.nodes)
    while step.outcome is None and step.nodes < last and (left := deadline - perf_counter()) > 0:
        step = search.advance(left, last - step.nodes)
    rest = search.frontier()
    if step.outcome is Outcome.OPTIMAL and spec.eps_x is None:
        # The subproblem's lower bound is close enough to stand for all its boxes.
        rest = Frontier(np.empty((0, *rest.boxes.shape[1:])), np.empty(0), step.lower_bound)
    parts = search.statistics()["parts"]
    return Remainder(rest, step.outcome, step.incumbent, step.nodes - first, perf_counter() - started, parts)


def _setup(spec: SearchSpec, seed: int) -> Setup:
    memory = usable_memory() // 4 // usable_cores()
    return Setup(spec.tolerance.relative, 1, memory, seed, spec.tolerance.absolute)


@lru_cache(maxsize=usable_cores())
def _sparse_search(spec: SearchSpec, thread: int) -> SparseSearch:
    """Each thread keeps its own between tasks, since the work at the root takes longer than a task.

    A box that it had split along a sum would come back whole from each task, and so never be finished.
    """
    return SparseSearch(_program(spec.model, *spec.bands), spec.options, _setup(spec, 0), splits_sums=False)


@lru_cache(maxsize=4)
def _program(model: bytes, eps_eq: float, eps_ineq: float) -> Program:
    return Program(pickle.loads(model), eps_eq, eps_ineq)
