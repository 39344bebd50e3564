"""Dynamic programming over cells, for terms that form a chain or a tree. The core does the work."""

from collections import Counter
from typing import Any

import numpy as np

from interval import _core
from interval.presolve.flat import FlatModel
from interval.presolve.numbers import Number
from interval.search import Array
from interval.structure.method import Goal, Method, Notes, Resources, Turn, graph_size
from interval.structure.sums import Piece

# In microseconds: for each edge of a term's graph on a tile, and for the Python in a round.
TILE_COST, ROUND_COST = 0.03, 100


class Chain(Method):
    """A turn is one round of refinement, and a node is one batch of tiles."""

    saved_as = "Chain"

    def __init__(self, model: FlatModel, links: list[Piece], constant: Number, resources: Resources) -> None:
        super().__init__(model, resources)
        degrees = Counter(variable for link in links for variable in link.variables)
        self._kind = "chain" if max(degrees.values()) <= 2 else "tree"
        self._variables = sorted(degrees)
        axis = {variable: position for position, variable in enumerate(self._variables)}
        last = Piece(links[-1].variables, links[-1].terms, links[-1].conditions, constant)
        terms = [
            (link.cut_from(model).compile(), axis[link.variables[0]], axis[link.variables[1]])
            for link in (*links[:-1], last)
        ]
        self._core = _core.Chain(terms, resources.threads, resources.memory_limit)
        self._tile_cost = TILE_COST * graph_size(model) / len(links)

    def is_useful(self, goal: Goal) -> bool:
        return not self._core.has_ended

    def turn(self, goal: Goal) -> Turn[list[Array]]:
        core, allowed = self._core, self.resources.slice
        path: list[Array] = []
        while not path and not core.has_ended:
            batches = core.batches
            path = core.advance(*allowed.allowance(), goal.cutoff)
            yield from allowed.spend(core.batches - batches)
        self.lower_bound = max(self.lower_bound, core.lower_bound)
        self.work = core.fitted_tiles * self._tile_cost + core.rounds * ROUND_COST
        points = np.zeros((len(path), len(self.model.variables)))
        for point, values in zip(points, path, strict=True):
            point[self._variables] = values
        if path and core.has_ended and (found := _core.descend(self.model.compile(), points[0])):
            return [*points, found[0]]
        return list(points)

    def save(self) -> Notes:
        cells, tiles = ({str(k): array for k, array in enumerate(each)} for each in self._core.save())
        return {"cells": cells, "tiles": tiles, "cutoff": self._core.cutoff}

    def restore(self, notes: Notes) -> None:
        """A chain that had ended starts afresh, since it may have more memory now."""
        if notes.get("cells"):
            cells, tiles = (list(notes[name].values()) for name in ("cells", "tiles"))
            self._core.restart(cells, tiles, float(notes["cutoff"]))

    def statistics(self) -> dict[str, Any]:
        core, links = self._core, len(self._variables) - 1
        return {
            "method": self._kind,
            "summary": f"a {self._kind} of {links} terms",
            "terms": links,
            "rounds": core.rounds,
            "tiles": core.fitted_tiles,
            "peak_tiles": core.peak_tiles,
        }
