"""Hands out open boxes to a cluster's workers, and takes back what they leave open.

At every moment, each point that may matter has a value of at least `floor`, or lies in a box that is in the
pool, set aside, or assigned. A subproblem is kept here until its remainder has arrived, so no box is lost
with a worker, or with the whole cluster.
"""

import logging
import math
from asyncio import CancelledError
from collections import Counter
from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np

from hybrid.cluster.client import slots
from hybrid.cluster.node_pool import NodePool, joined
from hybrid.cluster.subproblem import NODES_FOR_EACH_BOX, Remainder, SearchSpec, Subproblem, search_subproblem
from interval.search import Array, Frontier, Outcome, ProvenPoint

# A task lasts a quarter of the search's age, within these seconds. A better point is passed on in between.
SHORTEST_TASK, LONGEST_TASK = 0.1, 2.0
# Workers may come and go. They are counted again after so many seconds.
RECOUNT_PERIOD = 1.0


class ClusterFailure(Exception):
    pass


class Coordinator:
    """It hands out no more than `node_budget` nodes in all."""

    def __init__(
        self, client: Any, spec: SearchSpec, frontier: Frontier, node_budget: int, seed: int
    ) -> None:
        self._client, self._spec, self._node_budget, self._seed = client, spec, node_budget, seed
        self._pool = NodePool()
        self._assigned: dict[Any, Subproblem] = {}
        # Boxes with which a worker has got as far as it can. The first entry only gives them their shape.
        self._aside = [Frontier(frontier.boxes[:0].copy(), np.empty(0), math.inf)]
        self._floor = frontier.floor
        self._bytes_per_box = 16 * int(frontier.boxes.shape[1]) + 8
        self._pool.put(frontier)
        self._started = self._next_recount = perf_counter()
        self._slots = 1
        self._nodes_per_second = 0.0  # of the last task, in nodes a second
        self.incumbent: ProvenPoint | None = None
        self.nodes = self._tasks = 0
        self._parts: dict[str, Counter[str]] = {}

    @property
    def is_done(self) -> bool:
        return not self._pool.boxes and not self._assigned

    @property
    def lower_bound(self) -> float:
        bounds = (float(part.bounds.min(initial=math.inf)) for part in self._outside_pool())
        return min(self._floor, self._pool.lower_bound, *bounds)

    @property
    def open_boxes(self) -> int:
        return self._pool.boxes + sum(len(part.bounds) for part in self._outside_pool())

    @property
    def bytes(self) -> int:
        return self.open_boxes * self._bytes_per_box

    @property
    def spare_nodes(self) -> int:
        return self._node_budget - self.nodes - sum(each.nodes for each in self._assigned.values())

    def tighten(self, point: ProvenPoint | None) -> None:
        if point is not None and (self.incumbent is None or point.value < self.incumbent.value):
            self.incumbent = point

    def trade(self) -> None:
        """Take in the tasks that have ended, and give each idle worker a new one."""
        for future in [future for future in self._assigned if future.done()]:
            self._take_back(future)
        self._count_slots()
        while self._pool.boxes and self.spare_nodes > 0 and (idle := self._slots - len(self._assigned)) > 0:
            self._assign(self.spare_nodes // (idle + 1) + 1)

    def recall(self) -> None:
        """Cancel the tasks under way. Their boxes remain in the frontier."""
        for future in self._assigned:
            future.release()

    def frontier(self) -> Frontier:
        return joined([*self._outside_pool(), *self._pool], self._floor)

    def promising_boxes(self, count: int) -> Array:
        best = joined([self._aside[0], *(each.frontier for each in self._assigned.values())], math.inf)
        return best.boxes[np.argsort(best.bounds)[:count]]

    def statistics(self) -> dict[str, Any]:
        return {"parts": self._parts, "cluster_tasks": self._tasks}

    def _outside_pool(self) -> Iterator[Frontier]:
        yield from self._aside
        yield from (each.frontier for each in self._assigned.values())

    def _assign(self, nodes: int) -> None:
        seconds = min(max((perf_counter() - self._started) / 4, SHORTEST_TASK), LONGEST_TASK)
        with self._pool.lending(self._slots, self._nodes_per_second * seconds / NODES_FOR_EACH_BOX) as boxes:
            task = Subproblem(self._spec, boxes, self.incumbent, seconds, nodes, self._seed + self._tasks)
            self._assigned[self._ask(self._client.submit, search_subproblem, task, pure=False)] = task
        self._tasks += 1

    def _take_back(self, future: Any) -> None:
        """Dask gives the task of a lost worker to another, so a failure here is a lasting one."""
        remainder: Remainder = self._ask(future.result)
        self.tighten(remainder.incumbent)
        self._floor = min(self._floor, remainder.frontier.floor)
        if remainder.outcome in (None, Outcome.MEMORY_LIMIT):
            self._pool.put(remainder.frontier)
        elif len(remainder.frontier.bounds):
            self._aside.append(remainder.frontier)
        # Only now: if Ctrl-C comes in between, boxes are there twice, and none is missing.
        del self._assigned[future]
        self.nodes += remainder.nodes
        self._nodes_per_second = remainder.nodes / remainder.seconds
        for name, meters in remainder.parts.items():
            self._parts.setdefault(name, Counter()).update(meters)

    def _count_slots(self) -> None:
        if perf_counter() >= self._next_recount:
            before, self._slots = self._slots, self._ask(slots, self._client)
            self._next_recount = perf_counter() + RECOUNT_PERIOD
            if before and not self._slots:
                logging.getLogger("hybrid").warning("The cluster has no worker left. Waiting for one.")

    @staticmethod
    def _ask(call: Any, *args: Any, **keywords: Any) -> Any:
        try:
            return call(*args, **keywords)
        except (Exception, CancelledError) as error:
            raise ClusterFailure(f"{type(error).__name__}: {error}") from error
