"""The search of a polynomial, with the methods of `BranchAndBound`."""

import math
import sys
from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from interval import _core
from interval.binary.lattice import Scaled
from interval.binary.recognition import Objective
from interval.search import UNBOUNDED, Array, Frontier, Minimizer, Outcome, ProvenPoint, Setup, Step


class Choice(NamedTuple):
    """`preparation` yields None after each short piece of its work, and at last the method.

    A `trial` is another choice, which goes first, for its count of `nodes`.
    """

    statistics: dict[str, Any]
    preparation: Iterator[_core.Method | None]
    nodes: int = sys.maxsize
    trial: "Choice | None" = None


class PolynomialSearch:
    """It ends with `precision_limit` when the polynomial is solved, but the model's gap is open."""

    def __init__(self, objective: Objective, scaled: Scaled, choice: Choice, setup: Setup) -> None:
        self._objective, self._tolerance = objective, setup.tolerance
        self._new_tree = partial(
            _core.Tree,
            scaled.polynomial,
            scaled.offset,
            scaled.unit,
            whole=bool(scaled.wholes),
            eps_obj=setup.tolerance.relative,
            eps_abs=setup.tolerance.absolute,
            threads=setup.threads,
            memory_limit=setup.memory_limit,
        )
        self._main, self._choice, self._tree = choice, choice.trial or choice, self._new_tree()
        self._incumbent: ProvenPoint | None = None
        self._tried_value, self._lower_bound = math.inf, -math.inf
        self._trial_nodes = self._trial_peak = 0

    def tighten(self, point: ProvenPoint | None) -> None:
        if point is not None and (self._incumbent is None or point.value < self._incumbent.value):
            self._incumbent = point

    def advance(self, seconds: float, nodes: int) -> Step:
        start = perf_counter()
        if self._tree.nodes >= self._choice.nodes:
            self._end_trial()
        tree = self._tree
        if nodes:
            self._prepare(start + seconds)
        preparing = perf_counter() - start
        tree.tighten(self._upper_bound)
        tree.advance(max(0.0, seconds - preparing), min(nodes, self._choice.nodes - tree.nodes))
        if tree.best_value < self._tried_value:
            self.tighten(self._objective.prove(tree.best_point, tree.best_value))
            self._tried_value = tree.best_value
        self._lower_bound = max(self._lower_bound, self._objective.model_bound(tree.lower_bound))
        if tree.is_out_of_memory:
            self._end_trial()
        return Step(
            self._outcome(),
            self._lower_bound,
            self._incumbent,
            self._trial_nodes + self._tree.nodes,
            self._tree.open_boxes,
            preparing + tree.busy_seconds,
        )

    def open_hull(self) -> Array | None:
        """None: the hull is the whole domain until the search is nearly done, and not worth reading."""
        return None

    def promising_boxes(self, count: int) -> Array:
        return self._objective.model_boxes(self._tree.boxes(count)[0])

    def minimizers(self, seconds: float = math.inf) -> tuple[Minimizer, ...]:
        """None are kept: a solve that wants them all gets the general search."""
        return ()

    def frontier(self) -> Frontier:
        """Of a trial it keeps only the bound: its boxes would not suit the main method."""
        tree = self._tree if self._choice is self._main else self._new_tree()
        boxes, bounds = tree.boxes(sys.maxsize)
        known = self._lower_bound
        return Frontier(self._objective.model_boxes(boxes), np.maximum(bounds, known), max(tree.floor, known))

    def resume(self, frontier: Frontier) -> None:
        self._end_trial()
        bounds = np.ascontiguousarray(frontier.bounds, dtype=float)
        self._tree.restart(self._objective.own_boxes(frontier.boxes), bounds, frontier.floor)
        self._lower_bound = float(bounds.min(initial=frontier.floor))

    def statistics(self) -> dict[str, Any]:
        peak = max(self._trial_peak, self._tree.peak_boxes)
        return {"peak_boxes": peak, "parts": {}, **self._choice.statistics}

    @property
    def _upper_bound(self) -> float:
        return math.inf if self._incumbent is None else self._incumbent.value

    def _prepare(self, deadline: float) -> None:
        for method in self._choice.preparation:
            if method is not None:
                self._tree.start(method)
            elif perf_counter() >= deadline:
                return

    def _end_trial(self) -> None:
        if self._choice is not self._main:
            self._trial_nodes, self._trial_peak = self._tree.nodes, self._tree.peak_boxes
            self._choice, self._tree = self._main, self._new_tree()

    def _outcome(self) -> Outcome | None:
        upper = self._upper_bound
        if upper < UNBOUNDED:
            return Outcome.UNBOUNDED
        if self._tolerance.is_met(self._lower_bound, upper):
            return Outcome.OPTIMAL
        if self._tree.is_out_of_memory:
            return Outcome.MEMORY_LIMIT
        return None if self._tree.open_boxes else Outcome.PRECISION_LIMIT
