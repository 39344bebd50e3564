"""Which operator goes next. Each has a share of the work, which grows while it finds new best points."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from evolution.matheuristic.construction import Construction
from evolution.matheuristic.decoder import Children
from evolution.matheuristic.variation import Variation

# Each of an operator's last few gains adds this to the factor on its share. That fades over this much work.
BONUS, MOST_GAINS, FADING = 3.0, 3.0, 0.2
# An operator that took less than the first work had nothing to do. It waits as if for the second, at a share
# of at most 1, or such generations would use up the patience.
IDLE_WORK, LEAST_WORK = 0.002, 0.01


@dataclass(slots=True)
class Operator:
    """Its shares are for a population without a feasible individual, and for one with."""

    breed: Callable[..., Children]
    parents: int
    shares: tuple[float, float]
    turn: float = 0.0  # the lowest goes next, and of equals the first
    gains: float = 0.0


class Schedule:
    def __init__(self, make: Construction, vary: Variation) -> None:
        self.operators = _for_integers(make, vary) if vary.has_integers else _for_reals(make, vary)
        self._now = 0.0

    def ready(self, feasible: bool, individuals: int) -> list[Operator]:
        return [each for each in self.operators if each.shares[feasible] and each.parents <= individuals]

    def record(self, operator: Operator, feasible: bool, work: float, gained: bool) -> None:
        operator.gains = min(operator.gains * math.exp(-work / FADING) + gained, MOST_GAINS)
        share = (operator.shares[feasible] or 1.0) * (1 + BONUS * operator.gains)
        self._now = max(self._now, operator.turn)
        operator.turn = self._now + max(work, LEAST_WORK) / (min(share, 1) if work < IDLE_WORK else share)


def _for_reals(make: Construction, vary: Variation) -> list[Operator]:
    return [
        Operator(make.restart, 0, (3, 2)),
        Operator(vary.resume, 1, (2, 0.3)),
        Operator(make.approximate, 0, (1, 0.3)),
        Operator(vary.kick, 1, (1, 3)),
        Operator(vary.search_tangents, 1, (1, 0)),
        Operator(vary.search_cover, 1, (0.5, 0.5) if vary.has_products else (0, 0)),
        Operator(vary.splice, 2, (0.5, 1.5)),
        Operator(make.immigrate, 0, (1, 0.5)),
    ]


def _for_integers(make: Construction, vary: Variation) -> list[Operator]:
    return [
        Operator(make.restart, 0, (1, 0.3)),
        Operator(vary.anneal, 1, (0, 12) if vary.is_discrete else (0, 0)),
        Operator(make.switch_on, 0, (1, 0)),
        Operator(make.pump, 0, (2, 0)),
        Operator(make.dive, 0, (1, 0.3)),
        Operator(vary.recombine_with_relaxed, 1, (0, 1.5)),
        Operator(vary.search_relaxation, 1, (0.5, 2)),
        Operator(vary.search_tangents, 1, (1, 1)),
        Operator(vary.resume, 1, (0.5, 0)),
        Operator(vary.flip, 1, (0.3, 0.8)),
        Operator(vary.recombine, 2, (0, 1)),
        Operator(vary.search_cover, 1, (0.5, 1) if vary.has_products else (0, 0)),
        Operator(vary.dive, 1, (0.5, 0.5)),
        Operator(vary.kick, 1, (0.5, 0.25) if vary.has_reals else (0, 0)),
        Operator(vary.splice, 2, (0, 0.3)),
        Operator(make.approximate, 0, (2, 0.7)),
        Operator(make.immigrate, 0, (0.3, 0.2)),
    ]
