"""Mutation and crossover. Most operators fix a part of a parent, and solve for the rest."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array, Mask
from evolution.matheuristic.completion import Completion
from evolution.matheuristic.decoder import ITERATIONS, Children, Decoder, Individual
from evolution.matheuristic.model import Budget, SparseModel, is_free, with_fixed
from evolution.matheuristic.neighbourhoods import Neighbourhoods
from evolution.matheuristic.starts import random_start

# The work for the linear model of a neighbourhood. It has doubled once so much work has been done in all.
WORK, DOUBLING = 0.1, 10.0
# A neighbourhood begins with this share of the integers. It grows by a factor when its linear model is
# exhausted without a solution, and shrinks when it is not exhausted.
FIRST_SHARE, RESIZING = 0.3, 1.25
FLIPS = 4
# The work of the first and of the longest walk, and that of one of its operations.
FIRST_WALK, LONGEST_WALK, UPDATE_WORK = 0.03, 0.3, 1.5e-8
# A walk begins at a temperature between these, and ends so many times colder.
TEMPERATURES, COOLING = (0.05, 0.5), 20
# If a larger share of a parent's variables is fractional, they are real ones after all, and it takes no walk.
MOST_FRACTIONAL = 0.05
# The share of kicks that shake every real variable.
SHAKING = 0.3


class Variation:
    """`guide` draws a solution of a relaxation."""

    def __init__(
        self,
        model: SparseModel,
        root: Array,
        decoder: Decoder,
        completion: Completion,
        guide: Callable[[], Array],
        budget: Budget,
        rng: Generator,
    ) -> None:
        self._model, self._root, self._decoder, self._completion = model, root, decoder, completion
        self._guide, self._budget, self._rng = guide, budget, rng
        self._neighbourhoods = Neighbourhoods(model, rng)
        self._integers, self._reals = model.integer & is_free(root), ~model.integer & is_free(root)
        # A real variable in [0, 1] is often a binary one whose constraints make it whole.
        self._stepping = model.integer | (root == [0, 1]).all(axis=1)
        self._shares: dict[str, float] = defaultdict(lambda: FIRST_SHARE)
        self._resumed: Individual | None = None
        self.has_integers, self.has_reals = bool(self._integers.any()), bool(self._reals.any())
        self.has_products = self._neighbourhoods.has_products
        self.is_discrete = self.has_integers and not (self._reals & ~self._stepping).any()

    def recombine(self, first: Individual, second: Individual) -> Children:
        """Fixes the integers that the parents share, and solves for the rest (Rothberg)."""
        yield from self._solve("crossover", first, self._differences("crossover", first, second.x))

    def recombine_with_relaxed(self, parent: Individual) -> Children:
        """The same with a relaxed solution for a mate, which is RINS (Danna, Rothberg and Le Pape)."""
        yield from self._solve("rins", parent, self._differences("rins", parent, self._guide()))

    def splice(self, first: Individual, second: Individual) -> Children:
        """Takes some related variables from the second parent, and the others from the first."""
        taken = self._neighbourhoods.related(is_free(self._root), second.x, self._rng.uniform(0.2, 0.6))
        yield self._decoder.decode(self._completion.round(self._root, np.where(taken, second.x, first.x)))

    def search_relaxation(self, parent: Individual) -> Children:
        """Frees some related integers, and solves a linear relaxation for them."""
        yield from self._solve("relaxation", parent, self._neighbourhood("relaxation", parent))

    def search_tangents(self, parent: Individual) -> Children:
        """The same with the parent's tangents, for a model whose relaxation is weak."""
        yield from self._solve("tangents", parent, self._neighbourhood("tangents", parent), local=True)

    def search_cover(self, parent: Individual) -> Children:
        """The same with a factor of each product fixed, as in Undercover (Berthold and Gleixner)."""
        freed, cover = self._neighbourhood("cover", parent), self._neighbourhoods.cover()
        yield from self._solve("cover", parent, freed, cover, local=True)

    def dive(self, parent: Individual) -> Children:
        """Frees some related integers, and dives from a random start for them."""
        freed = self._neighbourhoods.related(self._integers, parent.x, self._rng.uniform(0.1, 0.6))
        box = self._model.propagate(with_fixed(self._root, self._integers & ~freed, parent.x))
        if box is not None:
            start = np.where(freed, random_start(box, self._rng), parent.x)
            guide = self._decoder.solver.descend(box, start, ITERATIONS // 2)
            yield from self._decoder.decode_new([self._completion.dive(box, guide)])

    def flip(self, parent: Individual) -> Children:
        """Moves one integer by 1. The others are fixed after it, and propagation moves the last of them."""
        for _ in range(FLIPS):
            moved, *others = self._neighbourhoods.by_closeness(self._integers, parent.x)
            target, (low, high) = parent.x.copy(), self._root[moved]
            steps = [step for step in (-1, 1) if low <= target[moved] + step <= high]
            target[moved] += self._rng.choice(steps or [0])
            later = others[::-1] if self._rng.random() < 0.5 else self._rng.permutation(others)
            box = self._model.fix(self._root, np.array([moved, *later]), target)
            yield from self._decoder.decode_new([np.clip(target, *box.T)])

    def anneal(self, parent: Individual) -> Children:
        """A walk in whole steps among feasible points."""
        first, seed = np.exp(self._rng.uniform(*np.log(TEMPERATURES))), int(self._rng.integers(2**63))
        start = np.where(self._stepping, np.rint(parent.x), parent.x)
        if np.mean(np.abs(start - parent.x) > 0.01) > MOST_FRACTIONAL:
            return
        work = min(FIRST_WALK * (1 + self._budget.spent), LONGEST_WALK)
        x = self._model.anneal(self._root, start, first, first / COOLING, int(work / UPDATE_WORK), seed)
        self._budget.spend(work)
        yield from self._decoder.decode_new([x])

    def kick(self, parent: Individual) -> Children:
        """Draws some related real variables anew, or moves them all a part of the way to a random point."""
        rng, fresh = self._rng, random_start(self._root, self._rng)
        if rng.random() < SHAKING:
            shares = self._reals * rng.uniform(0.05, 0.5)
        else:
            shares = self._neighbourhoods.related(self._reals, parent.x, 10 ** rng.uniform(-1.7, -0.3)) * 1.0
        yield self._decoder.decode(parent.x * (1 - shares) + fresh * shares)

    def resume(self, parent: Individual) -> Children:
        """The descent that made the parent may have been cut short."""
        if parent is not self._resumed:
            self._resumed = parent
            yield self._decoder.decode(parent.x)

    def _neighbourhood(self, name: str, parent: Individual) -> Mask:
        return self._neighbourhoods.related(self._integers, parent.x, self._shares[name])

    def _differences(self, name: str, parent: Individual, mate: Array) -> Mask:
        """Cut down or filled up to the size that suits the solver."""
        differing = self._integers & (np.abs(parent.x - mate) > 0.1)
        shared, wanted = self._integers & ~differing, self._shares[name] * self._integers.sum()
        if differing.sum() > wanted:
            return self._neighbourhoods.related(differing, parent.x, wanted / differing.sum())
        share = (wanted - differing.sum()) / max(1, shared.sum())
        return differing | self._neighbourhoods.related(shared, parent.x, share)

    def _solve(
        self, name: str, parent: Individual, freed: Mask, fixed: Mask | bool = False, local: bool = False
    ) -> Children:
        box = with_fixed(self._root, (self._integers & ~freed) | fixed, parent.x)
        work = WORK * (1 + self._budget.spent / DOUBLING)
        outcome = self._completion.optimize(box, parent.x, parent.standing, work, local)
        if not outcome.exhausted:
            self._shares[name] /= RESIZING
        elif not outcome.solutions:
            self._shares[name] = min(1.0, self._shares[name] * RESIZING)
        yield from self._decoder.decode_new(outcome.solutions)
