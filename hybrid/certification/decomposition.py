"""Parts whose sum is the objective, and whose own minima add up to its minimum."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from hybrid.certification.estimates import Array, below, evaluate
from hybrid.verification.lifting import Lifted
from hybrid.verification.proof import define
from hybrid.verification.rules import Box

# Tables are computed with so many knots in turn. Each round shows where the next must put them.
KNOTS = (300, 500, 1200)
STRIP = 16  # So many rows of a grid fit the cache.
Terms = list[tuple[int, float]]


class Part(NamedTuple):
    node: int
    constraints: list[int]


class Decomposition:
    """It adds its nodes to the lifted model. `steps` are the lines that define them."""

    def __init__(
        self, lifted: Lifted, box: Box, best: Array, slack: float, is_late: Callable[[], bool]
    ) -> None:
        self._lifted, self._box, self._best, self._is_late = lifted, box, best, is_late
        self._slack = slack
        self.steps: list[Any] = []
        self._support: dict[int, frozenset[int]] = {}  # a node's variables, or three of them
        objective = lifted.nodes[lifted.objective]
        scope = below(lifted, [*objective.args, *lifted.constraints])
        linked = DisjointSet(scope)
        for k in scope:
            node = lifted.nodes[k]
            variables = {k} if node.op == "variable" else {v for j in node.args for v in self._support[j]}
            self._support[k] = frozenset(sorted(variables)[:3])
            for j in node.args:
                if self._support[j]:
                    linked.merge(j, k)
        terms: dict[int, Terms] = defaultdict(list)
        constraints: dict[int, list[int]] = defaultdict(list)
        for k, c in zip(objective.args, objective.data, strict=False) if objective.op == "sum" else ():
            terms[linked[k]].append((k, float(c)))
        for k in lifted.constraints:
            constraints[linked[k]].append(k)
        sums = [
            (each, constraints[block])
            for block in terms
            for each in (None if constraints[block] else self._chain(terms[block])) or [terms[block]]
        ]
        self.parts = [Part(self._define(["sum", each]), rows) for each, rows in sums] if len(sums) > 1 else []

    def _define(self, step: list[Any]) -> int:
        self.steps.append(step)
        return define(self._lifted, step)

    def _chain(self, terms: Terms) -> list[Terms] | None:
        """Link i of m gets its terms, plus a table of its first variable, less the next link's table.

        With F the least sum of the links before a variable and B of those after it, the table is
        (1 − i/m) F − (i/m) B. Each part is then at least 1/m of the least objective through its two values.
        """
        path = self._path([self._support[k] for k, _ in terms])
        if path is None or not all(np.isfinite(self._box[v]).all() for v in path):
            return None
        place, count = {v: i for i, v in enumerate(path)}, len(path) - 1
        links: list[Terms] = [[] for _ in range(count)]
        for k, c in terms:
            links[min(count - 1, *(place[v] for v in self._support[k]))].append((k, c))
        knots = [np.array(self._box[v]) for v in path]
        before, after = [np.zeros(2)] * len(path), [np.zeros(2)] * len(path)
        for size in KNOTS:
            knots = [
                self._refined(*each, size)
                for each in zip(path, knots, map(np.add, before, after), strict=True)
            ]
            before, after = [np.zeros(len(each)) for each in knots], [np.zeros(len(each)) for each in knots]
            for i, j in [*pairwise(range(count + 1)), *pairwise(range(count, -1, -1))]:
                if self._is_late():
                    return None
                link, least = links[min(i, j)], before if i < j else after
                least[j] = self._least(link, path[i], knots[i], least[i], path[j], knots[j])
        for i in range(1, count):
            table = (1 - i / count) * before[i] - i / count * after[i]
            if (known := np.isfinite(table)).any():
                k = self._define(["table", path[i], knots[i][known].tolist(), table[known].tolist()])
                links[i - 1].append((k, -1.0))
                links[i].append((k, 1.0))
        return links

    @staticmethod
    def _path(supports: list[frozenset[int]]) -> list[int] | None:
        """The variables in the order in which terms of two link them, if those form a chain."""
        neighbours: dict[int, set[int]] = defaultdict(set)
        for support in supports:
            for v in support:
                neighbours[v] |= support - {v}
        ends = sorted(v for v, others in neighbours.items() if len(others) == 1)
        if len(neighbours) < 3 or len(ends) != 2 or max(map(len, [*neighbours.values(), *supports])) > 2:
            return None
        path = ends[:1]
        while path[-1] != ends[1]:
            path.append(min(neighbours[path[-1]] - set(path[-2:])))
        return path

    def _least(self, link: Terms, u: int, along: Array, earlier: Array, v: int, across: Array) -> Array:
        """For each value of v, the least over u of the link and what came earlier."""
        scope, strips = below(self._lifted, [k for k, _ in link]), []
        for strip in np.array_split(across, len(across) // STRIP + 1):
            values = evaluate(self._lifted, scope, {u: along, v: strip[:, None]})
            strips.append(np.fmin.reduce(sum(c * values[k] for k, c in link) + earlier, axis=1))
        return np.concatenate(strips)

    def _refined(self, variable: int, knots: Array, least: Array, size: int) -> Array:
        """A table errs by the square of its steps, and may err by a share of the objective's excess there."""
        excess = np.nan_to_num(least - np.fmin.reduce(least), nan=np.inf, posinf=np.inf)
        density = (np.minimum(excess[:-1], excess[1:]) + self._slack) ** -0.5
        count = np.r_[0, np.cumsum(np.diff(knots) * density)]
        knots = np.r_[np.interp(np.linspace(0, count[-1], size), count, knots), self._best[variable]]
        knots = knots.round() if self._lifted.nodes[variable].whole else knots
        return np.unique(np.r_[self._box[variable], np.clip(knots[np.isfinite(knots)], *self._box[variable])])
