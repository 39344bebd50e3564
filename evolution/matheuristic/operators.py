"""The ways to make a child: from nothing, from one parent, or from two."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array, Mask
from evolution.matheuristic.completion import Completion
from evolution.matheuristic.decoder import ITERATIONS, Decoder, Individual
from evolution.matheuristic.descent import descend
from evolution.matheuristic.model import Budget, SparseModel, is_free, violation, with_fixed
from evolution.matheuristic.neighbourhoods import Neighbourhoods, finite_part, random_point

Children = Iterator[Individual]

# The work for a linear model of the whole problem, its growth when that is too little, and that for a part.
WHOLE_WORK, WHOLE_GROWTH, PART_WORK = 0.3, 1.3, 0.1
# A neighbourhood begins with this share of the integers. It grows by a factor when its linear model is
# exhausted without a gain, and shrinks when it is not exhausted.
FIRST_SHARE, RESIZING, FEWEST = 0.3, 1.25, 4
# A linear model must promise this relative gain.
LEAST_GAIN = 2e-5
# So many of a linear model's solutions are decoded, at the most.
DECODED = 2
PUMP_ROUNDS = 3
RELAXED_POINTS = 6
FLIPS = 4


class Operators:
    """Each operator yields its children decoded. `relaxed` holds points whose integers need not be whole."""

    def __init__(
        self, model: SparseModel, root: Array, decoder: Decoder, budget: Budget, rng: Generator
    ) -> None:
        self._model, self._decoder, self._budget, self._rng = model, decoder, budget, rng
        self.root = root
        self._completion = Completion(model, root, budget, rng)
        self.neighbourhoods = Neighbourhoods(model, rng)
        self.relaxed: deque[Array] = deque(maxlen=RELAXED_POINTS)
        self.immigrants: deque[Array] = deque()
        self._starts = 0
        self._whole_work = WHOLE_WORK
        self._shares: dict[str, float] = defaultdict(lambda: FIRST_SHARE)

    # From nothing.

    def restart(self) -> Children:
        """A descent on the relaxation, and rounding with propagation."""
        if not self._integers.any():
            yield self._decode(self._start())
        else:
            yield from self._decode_new([self._completion.round(self.root, self._relax())])

    def dive(self) -> Children:
        yield from self._decode_new([self._completion.dive(self.root, self._guide())])

    def pump(self) -> Children:
        """The feasibility pump for nonlinear models (Bonami, Cornuéjols, Lodi and Margot)."""
        guide = self._guide()
        for _ in range(PUMP_ROUNDS):
            if not (solutions := self._completion.nearest(self.root, guide, self._whole_work).solutions):
                self._whole_work *= WHOLE_GROWTH
                return
            yield (child := self._decode(solutions[0]))
            if child.is_feasible:
                return
            guide = self._completion.project(self.root, np.clip(solutions[0], *self.root.T))

    def approximate(self) -> Children:
        """One round of outer approximation."""
        outcome = self._completion.optimize(
            self.root, self._guide(), self._cutoff(self._decoder.best), self._whole_work
        )
        self._whole_work *= 1 if outcome.exhausted else WHOLE_GROWTH
        yield from self._decode_new(outcome.solutions)

    def immigrate(self) -> Children:
        """Rounds a relaxed solution from outside, and keeps it as a guide and a mate."""
        if self.immigrants:
            x = np.clip(self.immigrants.popleft(), *finite_part(self.root, 10.0).T)
            self.relaxed.append(x)
            yield from self._decode_new([self._completion.round(self.root, x)])

    # From one parent.

    def search_neighbourhood(self, parent: Individual) -> Children:
        yield from self._solve("relaxation", parent, self._neighbourhood("relaxation", parent))

    def search_tangents(self, parent: Individual) -> Children:
        yield from self._solve("tangents", parent, self._neighbourhood("tangents", parent), local=True)

    def search_cover(self, parent: Individual) -> Children:
        fixed = self.neighbourhoods.cover()
        yield from self._solve("cover", parent, self._neighbourhood("cover", parent), fixed, local=True)

    def dive_in_neighbourhood(self, parent: Individual) -> Children:
        freed = self._related(self._integers, parent.x, self._rng.uniform(0.1, 0.6))
        if (
            box := self._model.propagate(with_fixed(self.root, self._integers & ~freed, parent.x))
        ) is not None:
            start = np.where(freed, random_point(box, self._rng), parent.x)
            guide = descend(self._model, box, start, self._budget, ITERATIONS // 2, 0.1)
            yield from self._decode_new([self._completion.dive(box, guide)])

    def flip(self, parent: Individual) -> Children:
        """Moves one integer by 1. Propagation moves those that must follow."""
        model, rng = self._model, self._rng
        for _ in range(FLIPS):
            order = self.neighbourhoods.related(self._integers, parent.x)
            target, (low, high) = parent.x.copy(), self.root[order[0]]
            target[order[0]] += (
                1 if target[order[0]] <= low else -1 if target[order[0]] >= high else rng.choice([-1, 1])
            )
            box = model.fix(
                self.root,
                np.append(order[0], order[:0:-1] if rng.random() < 0.5 else rng.permutation(order[1:])),
                target,
            )
            yield from self._decode_new([np.clip(target, *box.T)])

    def kick(self, parent: Individual) -> Children:
        """Draws some related real variables anew, or shakes them all."""
        rng, fresh = self._rng, random_point(self.root, self._rng)
        if rng.random() < 0.3:
            moved = parent.x + rng.uniform(0.05, 0.5) * (fresh - parent.x)
            yield self._decode(np.where(self._reals, moved, parent.x))
        else:
            yield self._decode(
                np.where(self._related(self._reals, parent.x, 10 ** rng.uniform(-1.7, -0.3)), fresh, parent.x)
            )

    # From two parents.

    def recombine(self, first: Individual, second: Individual) -> Children:
        """Fixes the integers that the parents share, and solves for the rest."""
        yield from self._solve("crossover", first, self._differences("crossover", first, second.x))

    def recombine_with_relaxed(self, parent: Individual) -> Children:
        """The same with a relaxed solution for a mate, which is RINS (Danna, Rothberg and Le Pape)."""
        yield from self._solve("rins", parent, self._differences("rins", parent, self._guide()))

    def splice(self, first: Individual, second: Individual) -> Children:
        """Takes some related variables from the second parent, and the others from the first."""
        taken = self._related(is_free(self.root), second.x, self._rng.uniform(0.2, 0.6))
        start = np.where(taken, second.x, first.x)
        yield self._decode(self._completion.round(self.root, start))

    def adopt(self, x: Array) -> Children:
        """A point from outside."""
        yield self._decode(self._completion.round(self.root, x))

    @property
    def _integers(self) -> Mask:
        return self._model.integer & is_free(self.root)

    @property
    def _reals(self) -> Mask:
        return ~self._model.integer & is_free(self.root)

    def _start(self) -> Array:
        """Modellers scale their variables so that the plainest starts tend to be good ones."""
        self._starts += 1
        low, high = finite_part(self.root, 1.0).T
        fresh = random_point(self.root, self._rng)
        if self._starts == 1:
            fresh = low + (high - low) * self._rng.uniform(0.45, 0.55, len(low))
        elif self._starts % 2 == 0:
            nearest = np.clip(0.0, low, high)
            fresh = nearest + np.clip(fresh - nearest, -1.0, 1.0) * self._rng.random(len(low))
        return fresh

    def _relax(self) -> Array:
        x = descend(self._model, self.root, self._start(), self._budget, ITERATIONS, 1.0)
        self.relaxed.append(x)
        self._completion.tangent_points.append(x)
        return x

    def _guide(self) -> Array:
        """A relaxed point, with a preference for those that are nearly feasible."""
        if not self.relaxed:
            return self._relax()
        drawn = [self.relaxed[k] for k in self._rng.integers(len(self.relaxed), size=2)]
        return np.clip(min(drawn, key=lambda x: violation(self._model, self._model.values(x))), *self.root.T)

    def _related(self, among: Mask, x: Array, share: float) -> Mask:
        chosen = np.zeros_like(among)
        if among.any():
            chosen[self.neighbourhoods.related(among, x)[: max(FEWEST, round(share * among.sum()))]] = True
        return chosen

    def _neighbourhood(self, name: str, parent: Individual) -> Mask:
        return self._related(self._integers, parent.x, self._shares[name])

    def _differences(self, name: str, parent: Individual, mate: Array) -> Mask:
        """Cut down or filled up to the size that suits the solver."""
        differing = self._integers & (np.abs(parent.x - mate) > 0.1)
        wanted = self._shares[name] * self._integers.sum()
        if differing.sum() > wanted:
            return self._related(differing, parent.x, wanted / differing.sum())
        shared = self._integers & ~differing
        return differing | self._related(shared, parent.x, (wanted - differing.sum()) / max(1, shared.sum()))

    def _cutoff(self, parent: Individual | None) -> float:
        if parent is None or not parent.is_feasible:
            return math.inf
        return parent.standing.value - LEAST_GAIN * max(1e-2, abs(parent.standing.value))

    def _solve(
        self, name: str, parent: Individual, freed: Mask, fixed: Mask | bool = False, local: bool = False
    ) -> Children:
        box = with_fixed(self.root, (self._integers & ~freed) | fixed, parent.x)
        work = PART_WORK * (1 + self._budget.spent / 10)
        outcome = self._completion.optimize(box, parent.x, self._cutoff(parent), work, local)
        if not outcome.exhausted:
            self._shares[name] /= RESIZING
        elif not outcome.solutions:
            self._shares[name] = min(1.0, self._shares[name] * RESIZING)
        yield from self._decode_new(outcome.solutions)

    def _decode_new(self, starts: list[Array]) -> Children:
        for start in starts[:DECODED]:
            if self._decoder.is_new(start) or not self._integers.any():
                yield (child := self._decode(start))
                if child is self._decoder.best and child.is_feasible:
                    return

    def _decode(self, start: Array) -> Individual:
        child = self._decoder.decode(start)
        self._completion.tried.append(child.x)
        if not self._completion.tangent_points or (child.x != self._completion.tangent_points[-1]).any():
            self._completion.tangent_points.append(child.x)
        return child
