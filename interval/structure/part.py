"""The search of a smaller model, on behalf of a method."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from interval.presolve.flat import FlatModel
from interval.search import Array, Frontier, Outcome, ProvenPoint, Step
from interval.structure.method import Notes, Resources, Searching, Turn, graph_size, node_cost

FEWEST_NODES, MOST_NODES = 100, 4000  # in one turn
SETUP_COST = 30  # microseconds for each edge of the graph


class Part:
    """The model is made at the first turn, and the search is dropped as soon as it ends."""

    def __init__(self, make_model: Callable[[], FlatModel]) -> None:
        self._make_model = make_model
        self._search: Searching | None = None
        self._saved: Frontier | None = None
        self._node_cost = 0.0
        self.hint: Array | None = None  # a point to try at the next turn
        self.step = Step(None, -math.inf, None, 0, 0, 0.0)

    @property
    def lower(self) -> float:
        return self.step.lower_bound

    @property
    def upper(self) -> float:
        return math.inf if self.step.incumbent is None else self.step.incumbent.value

    def turn(self, resources: Resources) -> Turn[float]:
        """Returns the work that it took."""
        work = 0.0
        if self._search is None:
            model = self._make_model()
            self._search = resources.search(model, resources.eps_obj, resources.memory_limit)
            self._search.tighten(self.step.incumbent)
            if self._saved is not None:
                self._search.resume(self._saved)
                self._saved = None
            self._node_cost, work = node_cost(model), SETUP_COST * graph_size(model)
        if self.hint is not None:
            self._search.suggest(self.hint)
            self.hint = None
        done = self.step.nodes
        quota = min(max(done // 4, FEWEST_NODES), MOST_NODES)
        self.step = yield from resources.slice.run(self._search, done, quota)
        if self.step.outcome:
            self._search = None
        return work + (self.step.nodes - done) * self._node_cost

    def reopen(self) -> None:
        self.step = replace(self.step, outcome=None, nodes=0)

    def save(self) -> Notes:
        best, left = self.step.incumbent, self._saved if self._search is None else self._search.frontier()
        notes: Notes = {"lower": self.lower, "closed": self.step.outcome is Outcome.OPTIMAL}
        if best is not None:
            notes |= {"x": best.x, "value": best.value}
        if left is not None:
            notes |= {"boxes": left.boxes, "bounds": left.bounds, "floor": left.floor, "notes": left.notes}
        return notes

    def restore(self, notes: Notes) -> None:
        """The point needs no new proof: a part's points are hints, and a lower cutoff is never unsound."""
        best = ProvenPoint(notes["x"], float(notes["value"])) if "x" in notes else None
        self.step = Step(Outcome.OPTIMAL if notes["closed"] else None, float(notes["lower"]), best, 0, 0, 0.0)
        if "boxes" in notes:
            inner = notes.get("notes", {})
            self._saved = Frontier(notes["boxes"], notes["bounds"], float(notes["floor"]), inner)


def save_parts(parts: Iterable[Part]) -> Notes:
    return {str(k): part.save() for k, part in enumerate(parts)}


def restore_parts(parts: Iterable[Part], notes: Notes) -> None:
    for k, part in enumerate(parts):
        part.restore(notes[str(k)])
