"""Which algorithm has the next turn, and how large and how long its next run is.

No algorithm is best everywhere. Differential evolution suits separable and constrained problems, CMA-ES
narrow valleys, and L-SHADE rugged functions. So unless the options name one, they take turns, and the one
that holds the record gets most of the evaluations.
"""

from collections import Counter

import numpy as np

from evolution import cmaes, lshade
from evolution.algorithm import Variation
from evolution.differential import DifferentialEvolution
from evolution.options import Algorithm, EvolutionOptions
from evolution.swarm import ParticleSwarm

VARIATIONS: dict[Algorithm, type[Variation]] = {
    Algorithm.DE: DifferentialEvolution,
    Algorithm.PSO: ParticleSwarm,
    Algorithm.L_SHADE: lshade.LShade,
    Algorithm.CMA_ES: cmaes.CmaEs,
}

# Unless its size is set, the first run has so many individuals for each variable, within these limits.
SIZE_PER_VARIABLE, FIRST_SIZES = 20, (40, 200)
# Each of the first restarts enlarges it by this factor, up to a ceiling, so that it searches more widely.
GROWTH, GROWING_RESTARTS, LARGEST_SIZE = 1.3, 10, 400
# With more genes than this in all, one generation would outlast a short time limit.
MOST_GENES, SMALLEST_SIZE = 400_000, 8
# CMA-ES doubles its size at each restart (IPOP), this many times, and then begins again.
DOUBLINGS = 8
# Beyond this many variables, CMA-ES learns its matrix too slowly to be tried unasked.
MOST_FOR_CMA = 100

# L-SHADE must know its budget. Its first run gets this much for each variable, and each later one several
# times as much. Where the user's budget is no more than STRETCH such runs, one run gets all of it.
FIRST_BUDGET, BUDGET_GROWTH, STRETCH = 3000, 3, 10
# The budget stops growing after so many runs. On a plateau each run ends at once, and there are thousands.
GROWING_BUDGETS = 10
# It begins with at most this share of its budget as individuals, so that it has generations to converge in.
LARGEST_SHARE = 0.02

# A turn lasts this many generations, and the holder of the record gets this many times the turns of another.
TURN, HOLDER_TURNS = 100, 4
# The first turn is longer, since it is all that most small problems need.
FIRST_TURN = 300
# Of a budget that L-SHADE takes in one run, CMA-ES first gets this share, and up to the second share for as
# long as it has set a record within the last third of its evaluations.
OPENING_SHARE, LONGEST_OPENING = 0.12, 0.4


class Portfolio:
    """`algorithm` is the one whose turn it is."""

    def __init__(self, options: EvolutionOptions, dimension: int) -> None:
        self._options, self._dimension = options, max(dimension, 1)
        self._usual_size = options.population or int(np.clip(SIZE_PER_VARIABLE * dimension, *FIRST_SIZES))
        self._is_short = 0 < (options.evaluations or 0) <= STRETCH * FIRST_BUDGET * self._dimension
        candidates = [Algorithm.DE] * (not self._is_short) + [Algorithm.CMA_ES, Algorithm.L_SHADE]
        if not 1 < dimension <= MOST_FOR_CMA:
            candidates.remove(Algorithm.CMA_ES)
        named = options.implied_algorithm
        self._turns = dict.fromkeys(candidates if named is None else [named], 0.0)
        self._runs: Counter[Algorithm] = Counter()
        self.algorithm = self._holder = next(iter(self._turns))
        self._generation_size = min(self._usual_size, self._affordable_size())
        self._turn_began = self._record_at = 0
        self._turn_length = FIRST_TURN * self._generation_size

    def least_generation(self, evaluations: int) -> int:
        """The evaluations that count as one generation, so that stop rules treat all algorithms alike."""
        if self._options.implied_algorithm is not None:
            return 1
        size = self._generation_size
        return max(1, min(size, (self._options.evaluations or evaluations + size) - evaluations))

    def note_record(self, evaluations: int) -> None:
        self._holder, self._record_at = self.algorithm, evaluations

    def shorten_turn(self, generations: float) -> None:
        self._turn_length -= int(generations * self._generation_size)

    def choose(self, evaluations: int, run_has_ended: bool) -> Algorithm:
        if len(self._turns) == 1:
            return self.algorithm
        if self._is_short:
            self.algorithm = self._choose_within_budget(evaluations, run_has_ended)
        elif evaluations - self._turn_began >= self._turn_length:
            self._turns[self.algorithm] += 1 / (HOLDER_TURNS if self.algorithm is self._holder else 1)
            self._turn_length = TURN * self._generation_size
            self.algorithm, self._turn_began = min(self._turns, key=self._turns.__getitem__), evaluations
        return self.algorithm

    def plan_run(self, evaluations: int, known_points: int) -> tuple[int, int]:
        """The size and the budget of the run that begins now."""
        earlier, n = self._runs[self.algorithm], self._dimension
        self._runs[self.algorithm] += 1
        budget = FIRST_BUDGET * n * BUDGET_GROWTH ** min(earlier, GROWING_BUDGETS)
        if self._options.evaluations is not None:
            left = max(self._options.evaluations - evaluations, 1)
            budget = left if left <= STRETCH * budget else budget
        if self.algorithm is Algorithm.CMA_ES:
            size = cmaes.usual_size(n) * 2 ** (earlier % DOUBLINGS)
        elif self.algorithm is Algorithm.L_SHADE:
            size = max(min(lshade.SIZE_PER_VARIABLE * n, int(LARGEST_SHARE * budget)), SMALLEST_SIZE)
        else:
            size = min(int(self._usual_size * GROWTH ** min(earlier, GROWING_RESTARTS)), LARGEST_SIZE)
        size = min(max(size, min(known_points, LARGEST_SIZE)), self._affordable_size())
        return self._options.population or size, budget

    def _choose_within_budget(self, evaluations: int, run_has_ended: bool) -> Algorithm:
        """L-SHADE does best in one run, so CMA-ES has the opening. They share whatever that run leaves."""
        if self._runs[Algorithm.L_SHADE]:
            other = Algorithm.CMA_ES if self.algorithm is Algorithm.L_SHADE else Algorithm.L_SHADE
            return other if run_has_ended else self.algorithm
        share = LONGEST_OPENING if 3 * self._record_at > 2 * evaluations else OPENING_SHARE
        return (
            Algorithm.L_SHADE if evaluations >= share * (self._options.evaluations or 0) else self.algorithm
        )

    def _affordable_size(self) -> int:
        return max(MOST_GENES // self._dimension, SMALLEST_SIZE)
