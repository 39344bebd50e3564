"""How much the population may work. What it takes of the cores, the search loses."""

import math

from hybrid.cooperation.matheuristic import MatheuristicSearch
from hybrid.cooperation.memetic import MemeticSearch
from interval.search import Step

PopulationSearch = MemeticSearch | MatheuristicSearch

# The population takes at most this share of the workers' cores; more while it leads and the gap is wide.
SHARE, LEADING_SHARE = 1 / 6, 1 / 2
# Each time that this much effort brings no gain, the rest grows by the length of the work.
PATIENCE = 100
# After a gain, the population leads for this much effort.
LEAD = 200
# While the relative gap is wider than this, a better point may be all that a user gets.
WIDE_GAP = 0.01
# A population's own claim counts while the relative gap is wider than this.
OPEN_GAP = 1e-4
# The search is judged each time that its count of nodes has doubled, from this count on. It makes progress if
# that has closed this share of its gap.
FIRST_JUDGED_NODES, PROGRESS = 64, 0.2
# Beside a search without progress, a sampling population claims this share of a core while it makes progress
# itself. That is from this generation on, which no easy problem reaches, for as long as its record has
# improved within this share of its generations, or within this many.
STALLED_SEARCH_CLAIM, FIRST_CLAIM_AT, RECENT_SHARE, RECENT_GENERATIONS = 0.8, 50, 0.75, 500
# Once the gap is narrow, the population may work as little as 4% of the time.
LONGEST_REST = 24.0


class DutyCycle:
    """Rests are multiples of the work before them. Nothing here depends on the clock."""

    def __init__(self, workers: int) -> None:
        self.usual_rest = max(0.0, 1 / (SHARE * workers) - 1)
        self._leading_rest = max(0.0, 1 / (LEADING_SHARE * workers) - 1)
        self._gap_is_wide = self._gap_is_open = True
        self._search_progresses = True
        self._judged = Step(None, -math.inf, None, FIRST_JUDGED_NODES // 2, 0, 0.0)

    def note(self, step: Step) -> None:
        if step.incumbent is not None:
            upper = step.incumbent.value
            self._gap_is_wide = upper - step.lower_bound > WIDE_GAP * max(1.0, abs(upper))
            self._gap_is_open = upper - step.lower_bound > OPEN_GAP * max(1.0, abs(upper))
        if step.nodes >= 2 * self._judged.nodes:
            before, upper = (
                self._judged.lower_bound,
                math.inf if step.incumbent is None else step.incumbent.value,
            )
            if before > -math.inf:
                self._search_progresses = step.lower_bound - before > PROGRESS * (upper - before)
            else:
                self._search_progresses = step.lower_bound > before
            self._judged = step

    def claim(self, memetic: PopulationSearch | None) -> float | None:
        """The share of a core that the population is to have, where it asks for one."""
        if isinstance(memetic, MatheuristicSearch):
            return memetic.claim if self._gap_is_open else None
        if memetic is None or self._search_progresses or memetic.population.generations < FIRST_CLAIM_AT:
            return None
        generations, improved_at = memetic.population.generations, memetic.population.improved_at
        is_recent = generations - improved_at < max(RECENT_SHARE * generations, RECENT_GENERATIONS)
        return STALLED_SEARCH_CLAIM if is_recent else None

    def rest(self, memetic: PopulationSearch) -> float:
        if (claim := self.claim(memetic)) is not None:
            return 1 / claim - 1
        if self._gap_is_wide and memetic.has_gained and memetic.stalled_effort < LEAD:
            return self._leading_rest
        longest = self.usual_rest + 1 if self._gap_is_wide else LONGEST_REST
        return min(self.usual_rest + memetic.stalled_effort / PATIENCE, longest)
