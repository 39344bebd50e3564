"""A branch and bound that shares its effort with the methods that the model's structure allows."""

import math
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from interval.options import SearchOptions
from interval.presolve.flat import FlatModel
from interval.search import BranchAndBound, Frontier, Program, Setup, Step
from interval.structure.method import Resources, Slice, Turn
from interval.structure.scheduler import STALLED, Scheduler


class StructuredSearch:
    """A `BranchAndBound` holds the incumbent and the open boxes throughout, and lends its other methods."""

    def __init__(self, program: Program, options: SearchOptions, setup: Setup) -> None:
        def search(model: FlatModel, tolerance: float, memory: int) -> StructuredSearch:
            return StructuredSearch(
                Program(model), options, replace(setup, eps_obj=tolerance, eps_abs=None, memory_limit=memory)
            )

        self._plain = BranchAndBound(program, options, setup)
        self._slice, self._method_nodes = Slice(), 0
        # The parts refine it further if their sum needs that, down to 0 for a relative gap around 0.
        finest = min(filter(None, setup.tolerance), default=0.0)
        resources = Resources(self._slice, finest, setup.threads, setup.memory_limit // 2, search)
        self._scheduler = Scheduler(self._plain, resources)
        self._turns: Turn[None] | None = self._scheduler.take_turns()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._plain, name)

    @property
    def work(self) -> int:
        """The methods count theirs in microseconds, of about 300 units each."""
        return self._plain.work + int(300 * sum(method.work for method in self._scheduler.methods))

    def advance(self, seconds: float, nodes: int) -> Step:
        started, allowed = perf_counter(), self._slice
        allowed.begin(seconds, nodes)
        if self._turns and nodes > 0:
            turns, self._turns = self._turns, None  # an exception ends the turns too
            for _ in turns:
                self._turns = turns
                break
            step = self._plain.advance(0.0, 0)
            self._method_nodes = allowed.nodes - step.nodes
            seconds = perf_counter() - started - allowed.waited
        else:
            step = self._plain.advance(seconds, nodes)
            seconds = step.seconds
        # A method may yet close what the branch and bound cannot.
        outcome = (
            None if self._turns and self._scheduler.methods and step.outcome in STALLED else step.outcome
        )
        return replace(step, outcome=outcome, nodes=step.nodes + self._method_nodes, seconds=seconds)

    def frontier(self) -> Frontier:
        """A method's bound holds on every box."""
        left = self._plain.frontier()
        bound = max((method.lower_bound for method in self._scheduler.methods), default=-math.inf)
        if bound >= self._plain.cutoff:
            return Frontier(left.boxes[:0], left.bounds[:0], bound)
        bounds = np.maximum(left.bounds, bound)
        return Frontier(left.boxes, bounds, max(left.floor, bound), self._scheduler.save())

    def resume(self, frontier: Frontier) -> None:
        self._plain.resume(frontier)
        self._scheduler.restore(frontier.notes)

    def statistics(self) -> dict[str, Any]:
        found = [
            method.statistics() | {"lower_bound": method.lower_bound} for method in self._scheduler.methods
        ]
        return self._plain.statistics() | {"structure": found}
