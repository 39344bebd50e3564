"""Operators that make a child from nothing. Each yields its children decoded."""

from collections import deque
from itertools import cycle

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array
from evolution.matheuristic.completion import Completion
from evolution.matheuristic.decoder import ITERATIONS, Children, Decoder
from evolution.matheuristic.model import FEASIBLE, SparseModel, is_free, violation
from evolution.matheuristic.starts import finite_part, plain_start, random_start, small_start, unit_start

# The work for a linear model of the whole problem, and its growth each time that this is too little.
WORK, GROWTH = 0.3, 1.3
PUMP_ROUNDS = 3
# Each pump after the first is this far from its guide, or it would find the same points again.
PUMP_NOISE = 0.3
RELAXED_POINTS = 6


class Construction:
    """`immigrants` are solutions of relaxations from outside, which wait for their turn."""

    def __init__(
        self, model: SparseModel, root: Array, decoder: Decoder, completion: Completion, rng: Generator
    ) -> None:
        self._model, self._root, self._decoder, self._completion, self._rng = (
            model,
            root,
            decoder,
            completion,
            rng,
        )
        self._integers = model.integer & is_free(root)
        self._relaxed: deque[Array] = deque(maxlen=RELAXED_POINTS)
        self._starts = cycle([plain_start, unit_start, small_start, random_start, small_start, random_start])
        self._pumps = 0
        self._work = WORK
        self.immigrants: deque[Array] = deque()

    def restart(self) -> Children:
        """A descent on the relaxation, and rounding with propagation."""
        if self._integers.any():
            yield from self._decoder.decode_new([self._completion.round(self._root, self._relax())])
        else:
            yield (child := self._decoder.decode(self._start()))
            self._relaxed.append(child.x)

    def switch_on(self) -> Children:
        """Rounds up. A design with every unit built is dear, but is the most likely to work."""
        guide = self.guide()
        raised = np.ceil(guide - 1e-3) if self._rng.random() < 0.5 else finite_part(self._root, 1.0)[:, 1]
        box = self._completion.fix(self._root, np.where(self._integers, raised, guide), by=guide)
        start = guide if self._violation(guide) < FEASIBLE else self._start()
        yield self._decoder.decode(np.clip(start, *box.T))

    def dive(self) -> Children:
        yield from self._decoder.decode_new([self._completion.dive(self._root, self.guide())])

    def pump(self) -> Children:
        """The feasibility pump for nonlinear models (Bonami, Cornuéjols, Lodi and Margot)."""
        noise = self._rng.normal(0.0, PUMP_NOISE if self._pumps else 0.0, len(self._root))
        guide = np.clip(self.guide() + noise * self._integers, *self._root.T)
        self._pumps += 1
        for _ in range(PUMP_ROUNDS):
            if not (solutions := self._completion.nearest(self._root, guide, self._work).solutions):
                self._work *= GROWTH
                return
            yield (child := self._decoder.decode(solutions[0]))
            if child.is_feasible:
                return
            guide = self._completion.project(self._root, np.clip(solutions[0], *self._root.T))

    def approximate(self) -> Children:
        """One round of outer approximation (Duran and Grossmann)."""
        outcome = self._completion.optimize(self._root, self.guide(), self._decoder.standing, self._work)
        self._work *= 1 if outcome.exhausted else GROWTH
        yield from self._decoder.decode_new(outcome.solutions)

    def immigrate(self) -> Children:
        """Rounds a relaxed solution from outside, and keeps it as a guide and a mate."""
        if self.immigrants:
            self._relaxed.append(x := np.clip(self.immigrants.popleft(), *self._root.T))
            yield from self._decoder.decode_new([self._completion.round(self._root, x)])

    def adopt(self, x: Array) -> Children:
        yield self._decoder.decode(self._completion.round(self._root, x))

    def guide(self) -> Array:
        """A point whose integers need not be whole, with a preference for one that is nearly feasible."""
        if not self._relaxed:
            return self._relax()
        drawn = [self._relaxed[k] for k in self._rng.integers(len(self._relaxed), size=2)]
        guide: Array = np.clip(min(drawn, key=self._violation), *self._root.T)
        return guide

    def _start(self) -> Array:
        return next(self._starts)(self._root, self._rng)

    def _relax(self) -> Array:
        x = self._decoder.solver.descend(self._root, self._start(), ITERATIONS, barrier=1.0)
        self._relaxed.append(x)
        self._completion.relaxed.append(x)
        return x

    def _violation(self, x: Array) -> float:
        return violation(self._model, self._model.values(x))
