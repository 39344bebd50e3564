"""Whose turn it is: that of the branch and bound, or of one of the methods."""

import numpy as np

from interval.search import Array, BranchAndBound, Outcome, Step
from interval.structure.detect import find_methods
from interval.structure.method import Goal, Method, Notes, Resources, Turn, node_cost
from interval.structure.notes import restore_methods, save_methods

# Before anyone looks for structure, the branch and bound has this many nodes; with HALVING variables, half
# as many, since each then costs more.
HEAD_START, HALVING, LEAST_HEAD_START = 600, 20, 8
# In microseconds: how long its later turns are, and how much it has worked when a method that leads gets
# twice its effort. That multiple grows to LEADING. One that trails, or cannot close, gets a fraction.
SHORTEST_TURN, LONGEST_TURN, PATIENCE = 2e3, 2e4, 1e5
LEADING, TRAILING, HOPELESS = 8.0, 0.4, 0.1

STALLED = (Outcome.MEMORY_LIMIT, Outcome.PRECISION_LIMIT)


class Scheduler:
    """While methods work, they have the memory of the resources, and the branch and bound as much again."""

    def __init__(self, plain: BranchAndBound, resources: Resources) -> None:
        self._plain = plain
        self._resources = resources
        self._model = plain.model
        self._node_cost = 0.0
        self.methods: list[Method] = []

    def save(self) -> Notes:
        return save_methods(self._model, self.methods)

    def restore(self, notes: Notes) -> None:
        """An earlier call has been the head start."""
        self._look()
        restore_methods(self._model, self.methods, notes)

    def take_turns(self) -> Turn[None]:
        """Ends with the search, or as soon as it is clear that there is no structure."""
        run = self._resources.slice.run
        head_start = max(LEAST_HEAD_START, HEAD_START * HALVING // (HALVING + len(self._model.variables)))
        step = yield from run(self._plain, 0, 1 if self.methods else head_start)
        if step.outcome:
            return
        if not self.methods:
            self._look()
        while self.methods:
            x, value = (None, np.inf) if step.incumbent is None else (step.incumbent.x, step.incumbent.value)
            goal = Goal(x, value, self._plain.cutoff)
            if method := self._choose(step, goal):
                self._take_over(method, (yield from method.turn(goal)))
                step = self._plain.advance(0.0, 0)
            elif step.outcome:
                return
            else:
                length = min(max(step.nodes * self._node_cost / 8, SHORTEST_TURN), LONGEST_TURN)
                step = yield from run(self._plain, step.nodes, 1 + int(length / self._node_cost))
            if step.outcome and step.outcome not in STALLED:
                return

    def _look(self) -> None:
        self.methods = find_methods(self._model, self._resources)
        self._node_cost = node_cost(self._model) if self.methods else 0.0

    def _choose(self, step: Step, goal: Goal) -> Method | None:
        """The method that is furthest behind its share, if one is, or if the branch and bound must wait."""
        work = step.nodes * self._node_cost
        leading = max(each.lower_bound for each in self.methods) >= step.lower_bound > -np.inf
        share = min(1 + work / PATIENCE, LEADING) if leading else TRAILING

        def used(method: Method) -> float:
            return 0.0 if method.is_exact else method.work / (share if method.may_close(goal) else HOPELESS)

        method = min((each for each in self.methods if each.is_useful(goal)), key=used, default=None)
        box_bytes = 16 * (len(self._model.variables) + 4)
        must_wait = step.outcome or step.open_boxes * box_bytes > self._resources.memory_limit
        return method if method and (must_wait or used(method) <= work) else None

    def _take_over(self, method: Method, points: list[Array]) -> None:
        self._plain.accept_lower_bound(method.lower_bound)
        for x in points:
            self._plain.suggest(x)
