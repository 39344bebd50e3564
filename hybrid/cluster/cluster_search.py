"""One search over a cluster. It begins and ends here, and a `Coordinator` has the boxes in between."""

import logging
import math
from collections import Counter
from dataclasses import replace
from time import perf_counter, sleep
from typing import Any

import numpy as np

from hybrid.cluster.coordinator import ClusterFailure, Coordinator
from hybrid.cluster.subproblem import SearchSpec
from hybrid.cooperation.search_factory import Search, make_search, search_setup
from hybrid.options import Settings
from hybrid.runtime.limits import NO_NODE_LIMIT
from interval.lifted.sparse_search import SparseSearch
from interval.options import Route
from interval.program import Array, Program, ProvenPoint
from interval.search import UNBOUNDED, BranchAndBound, Frontier, Minimizer, Outcome, Step

# Seconds for which the search stays here. An easy problem ends within them, and a hard one has many boxes.
OPENING = 0.5
# The sparse search spends long at its root, and stays here until it has this many boxes to deal out.
FIRST_SPARSE_BOXES = 8


class ClusterSearch:
    """The boxes are with `_owner`. The closing search decides the outcome, as in any other solve.

    Workers run the general search, or the sparse one if that has led the opening. An opening search with a
    method for the model's structure goes on here as `_structured`: a proof of its own, with which the
    cluster's shares its bounds.
    """

    def __init__(
        self, client: Any, spec: SearchSpec, program: Program, settings: Settings, saved: Frontier | None
    ) -> None:
        self._client, self._spec, self._program, self._settings = client, spec, program, settings
        self._owner: Search | Coordinator = make_search(program, settings, spec.eps_x, saved)
        self._structured: Search | None = None
        self._opening_ends = perf_counter() + OPENING
        self._last = Step(None, -math.inf, None, 0, 1, 0.0)
        self._structured_nodes = self._peak_boxes = 0
        # What the earlier owners have done.
        self._nodes = 0
        self._totals: dict[str, Any] = {"parts": {}, "cluster_tasks": 0}

    def tighten(self, point: ProvenPoint | None) -> None:
        self._owner.tighten(point)

    def advance(self, seconds: float, nodes: int) -> Step:
        owner = self._owner
        if isinstance(owner, Coordinator):
            self._note(self._trade(owner, seconds, nodes))
            return self._last
        self._note(owner.advance(seconds, nodes))
        if self._last.outcome is None and perf_counter() >= self._opening_ends:
            self._opening_ends = math.inf
            self._spread(owner)
        return self._last

    def open_hull(self) -> Array | None:
        if not isinstance(self._owner, Coordinator):
            return self._owner.open_hull()
        boxes = self._owner.frontier().boxes
        return np.column_stack([boxes[..., 0].min(0), boxes[..., 1].max(0)]) if len(boxes) else None

    def promising_boxes(self, count: int) -> Array:
        return self._owner.promising_boxes(count)

    def minimizers(self, seconds: float = math.inf) -> tuple[Minimizer, ...]:
        owner = self._owner
        return (self._closing_search(owner) if isinstance(owner, Coordinator) else owner).minimizers(seconds)

    def frontier(self) -> Frontier:
        """A bound on the whole problem holds on every box."""
        left, bound = self._owner.frontier(), self._last.lower_bound
        notes = (left if self._structured is None else self._structured.frontier()).notes
        return Frontier(left.boxes, np.maximum(left.bounds, bound), max(left.floor, bound), notes)

    def statistics(self) -> dict[str, Any]:
        own, parts = self._owner.statistics(), dict[str, Counter[str]]()
        for name, meters in [*self._totals["parts"].items(), *own["parts"].items()]:
            parts.setdefault(name, Counter()).update(meters)
        return {
            **self._totals,
            **own,
            "peak_boxes": max(self._peak_boxes, own.get("peak_boxes", 0)),
            "parts": {name: dict(meters) for name, meters in parts.items()},
            "cluster_tasks": self._totals["cluster_tasks"] + own.get("cluster_tasks", 0),
        }

    def close(self) -> None:
        if isinstance(self._owner, Coordinator):
            self._owner.recall()

    def _note(self, step: Step) -> None:
        # Each owner's bound is one on the whole problem, so the best of them holds.
        lower_bound = max(step.lower_bound, self._last.lower_bound)
        self._last = replace(step, lower_bound=lower_bound, nodes=self._nodes + step.nodes)
        self._peak_boxes = max(self._peak_boxes, step.open_boxes)

    def _spread(self, search: Search) -> None:
        statistics = search.statistics()
        if "route" in statistics:  # an exact method for a polynomial does far better than boxes would
            return
        if statistics.get("sparse", {}).get("leads"):
            if statistics["sparse"]["sum_splits"]:  # workers split only variables, which would be far slower
                return
            if self._last.open_boxes < FIRST_SPARSE_BOXES:
                self._opening_ends = 0.0
                return
            self._spec = replace(self._spec, options=replace(self._spec.options, route=Route.SPARSE))
        budget = (self._settings.node_limit or NO_NODE_LIMIT) - self._last.nodes
        seed = self._settings.seed or 0
        coordinator = Coordinator(self._client, self._spec, search.frontier(), budget, seed)
        coordinator.tighten(self._last.incumbent)
        if statistics.get("structure"):
            self._structured, self._structured_nodes = search, self._last.nodes
        self._hand_over(coordinator, self._last.nodes)

    def _trade(self, coordinator: Coordinator, seconds: float, nodes: int) -> Step:
        started = perf_counter()
        spare = min(nodes, coordinator.spare_nodes)
        lower = max(self._last.lower_bound, self._advance_structured(coordinator, seconds, spare))
        try:
            if nodes:
                coordinator.trade()
        except ClusterFailure as failure:
            logging.getLogger("hybrid").warning("The cluster has failed (%s). Going on without it.", failure)
            if self._structured is None:
                return self._take_back(coordinator, lower)
            search, self._structured = self._structured, None
            self._hand_over(search, self._nodes + coordinator.nodes - self._structured_nodes)
            coordinator.recall()
            return search.advance(0.0, 0)
        upper = math.inf if coordinator.incumbent is None else coordinator.incumbent.value
        lower = max(coordinator.lower_bound, lower)
        if coordinator.is_done or upper < UNBOUNDED or self._is_closed(lower, upper):
            return self._take_back(coordinator, lower)
        is_full = coordinator.bytes > (self._settings.memory_limit or math.inf)
        outcome = Outcome.MEMORY_LIMIT if is_full else None
        elapsed = perf_counter() - started
        return Step(outcome, lower, coordinator.incumbent, coordinator.nodes, coordinator.open_boxes, elapsed)

    def _advance_structured(self, coordinator: Coordinator, seconds: float, nodes: int) -> float:
        """Let a slice pass. Returns a lower bound on the optimum."""
        if self._structured is None or not nodes:
            sleep(seconds)
            return -math.inf
        self._structured.tighten(coordinator.incumbent)
        step = self._structured.advance(seconds, nodes)
        coordinator.tighten(step.incumbent)
        coordinator.nodes += step.nodes - self._structured_nodes
        self._structured_nodes = step.nodes
        if step.outcome is not None:
            self._structured = None
        return step.lower_bound

    def _is_closed(self, lower: float, upper: float) -> bool:
        """Only a reason to stop handing out boxes: the closing search judges for itself."""
        # The closing search has a slightly stricter margin, which a gap of this size meets too.
        is_met = self._spec.tolerance.is_met(lower - (upper - lower) / 100, upper)
        return lower == math.inf or (self._spec.eps_x is None and is_met)

    def _take_back(self, coordinator: Coordinator, lower_bound: float) -> Step:
        search = self._closing_search(coordinator)
        search.accept_lower_bound(lower_bound)
        self._hand_over(search, self._nodes + coordinator.nodes)
        self._structured = None
        coordinator.recall()
        return search.advance(0.0, 0)

    def _hand_over(self, owner: Search | Coordinator, nodes: int) -> None:
        self._totals, self._owner, self._nodes = self.statistics(), owner, nodes

    def _closing_search(self, coordinator: Coordinator) -> BranchAndBound | SparseSearch:
        """Of the workers' kind: a model that suits the sparse search may not even fit the general one."""
        given = self._program, self._spec.options, search_setup(self._settings)
        is_sparse = self._spec.options.route is Route.SPARSE
        search = SparseSearch(*given) if is_sparse else BranchAndBound(*given, self._spec.eps_x)
        search.resume(coordinator.frontier())
        search.tighten(coordinator.incumbent)
        return search
