"""One run of one algorithm, from its first sample until it has converged."""

from collections.abc import Callable

import numpy as np

from evolution.algorithm import Confine, Selection, Setting, Variation
from evolution.landscape import Array, Indices
from evolution.ranking import PRECISION, WORST, Ranking, Scores

# A run stagnates when its median individual has made no progress for this many generations.
STAGNATION = 60


class Run:
    """`score` evaluates genes. `genes` is replaced or overwritten, and may be copied by another thread."""

    def __init__(
        self,
        variation: type[Variation],
        genes: Array,
        ranking: Ranking,
        score: Callable[[Array, Ranking], Scores],
        setting: Setting,
    ) -> None:
        self.genes, self._ranking, self._score = genes, ranking, score
        self._scores = score(genes, ranking)
        self._variation = variation(genes, self.order(), setting)
        self._median, self._idle = WORST, 0

    @property
    def takes_immigrants(self) -> bool:
        return self._variation.takes_immigrants

    @property
    def has_ended(self) -> bool:
        return self._variation.has_ended or (self._variation.ends_by_stagnation and self._idle >= STAGNATION)

    def order(self) -> Indices:
        """The individuals, from the best to the worst."""
        return self._ranking.order(self._scores)

    def score(self, genes: Array) -> Scores:
        return self._score(genes, self._ranking)

    def step(self, confine: Confine) -> None:
        """One generation: each individual meets a trial, and the better of the two stays."""
        self._ranking.shrink(self._scores)
        order = self.order()
        if (size := self._variation.size) < len(order):
            self.genes, self._scores = self.genes[order[:size]], self._scores.rows(order[:size])
            order = np.arange(size)
        self._note_progress(order)
        trials = self._variation.propose(self.genes, order, confine)
        scores = self.score(trials)
        won = self._ranking.wins(scores, self._scores)
        self._variation.learn(Selection(won, self.genes, self._scores, scores, self._ranking))
        np.copyto(self.genes, trials, where=won[:, None])
        np.copyto(self._scores.values, scores.values, where=won)
        if scores.excess.size:
            np.copyto(self._scores.excess, scores.excess, where=won[:, None])

    def challenge(self, genes: Array, scores: Scores) -> int:
        """Each of these takes the place of one of the worst individuals, if it wins. Counts the winners."""
        places = self.order()[::-1][: len(genes)]
        winners = np.flatnonzero(self._ranking.wins(scores, self._scores.rows(places)))
        self._replace(places[winners], genes[winners], scores.rows(winners))
        return len(winners)

    def confine_to(self, domain: Array, sample: Callable[[int], Array]) -> None:
        """The genes outside this domain are drawn anew."""
        stray = (self.genes < domain[:, 0]) | (self.genes > domain[:, 1])
        if len(places := np.flatnonzero(stray.any(axis=1))):
            genes = np.where(stray[places], sample(len(places)), self.genes[places])
            self._replace(places, genes, self.score(genes))
            self._median, self._idle = WORST, 0

    def _replace(self, places: Indices, genes: Array, scores: Scores) -> None:
        self.genes[places] = genes
        self._scores.values[places] = scores.values
        self._scores.excess[places] = scores.excess

    def _note_progress(self, order: Indices) -> None:
        median = self._scores.standing(order[len(order) // 2])
        self._idle += 1
        if median.clearly_beats(self._median, PRECISION):
            self._median, self._idle = median, 0
