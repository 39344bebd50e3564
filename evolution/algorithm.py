"""What an algorithm is given, and what it must do. A `Run` holds the individuals for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from deap.base import Toolbox
from numpy.random import Generator

from evolution.landscape import Array, Indices, Mask
from evolution.options import EvolutionOptions
from evolution.ranking import Ranking, Scores

Confine = Callable[[Array, Array], Array]


@dataclass(frozen=True, slots=True)
class Setting:
    """`domain` is that of the genes. `budget` is the number of evaluations that the run may plan for."""

    options: EvolutionOptions
    toolbox: Toolbox
    rng: Generator
    domain: Array
    budget: int


class Selection(NamedTuple):
    """How each trial has fared against its parent. The parents are not yet replaced."""

    won: Mask
    parents: Array
    parent_scores: Scores
    trial_scores: Scores
    ranking: Ranking

    def gains(self) -> Array:
        """By how much each trial has lowered its parent's violation, or else its value."""
        old, new = self.parent_scores, self.trial_scores
        closer = old.excess.sum(axis=1) - new.excess.sum(axis=1)
        gains = np.where(closer > 0, closer, old.values - new.values)
        return np.where(self.won & np.isfinite(gains), np.maximum(gains, 0.0), 0.0)

    def has_improved(self) -> bool:
        """A trial that is defined where its parent is not has improved too, though by no finite gain."""
        return bool(
            self.gains().any() or (self.won & (self.trial_scores.values < self.parent_scores.values)).any()
        )


class Variation:
    """Proposes a trial for each individual, and learns from the selection."""

    # Whether good points from outside may replace individuals. They would end the others' search too soon.
    takes_immigrants = True
    # Whether the run is over when its median individual stagnates.
    ends_by_stagnation = True

    def __init__(self, points: Array, order: Indices, setting: Setting) -> None:
        """`order` lists the first individuals from best to worst."""
        self._toolbox, self._rng = setting.toolbox, setting.rng
        self.size = len(points)  # When it falls, the worst individuals go.
        self.has_ended = False

    def propose(self, points: Array, order: Indices, confine: Confine) -> Array:
        raise NotImplementedError

    def learn(self, selection: Selection) -> None:
        pass
