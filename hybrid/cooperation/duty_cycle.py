"""How much the population may work. What it takes of the cores, the search loses."""

import math
from collections import deque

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
# The search makes progress if the later half of its work has closed this share of its gap. It has the benefit
# of the doubt until it has done this much work.
PROGRESS, FIRST_JUDGED_WORK = 0.2, 64
# A bound is recorded for that once the work has grown by this factor.
RECORDED_GROWTH = 1.05
# Beside a search without progress, a sampling population claims this share of a core while it makes progress
# itself: while its record has improved within this share of its generations, or within this many.
STALLED_SEARCH_CLAIM, RECENT_SHARE, RECENT_GENERATIONS = 0.8, 0.75, 500
# An easy problem is over before the claim begins. That is at this generation, or, as a generation of a costly
# function takes long, after this much work of the search, whose own local solver has had its chance by then.
FIRST_CLAIM_AT, FIRST_CLAIM_WORK = 50, 2000
# Once the gap is narrow, the population may work as little as 4% of the time.
LONGEST_REST = 24.0


class DutyCycle:
    """Rests are multiples of the work before them. Nothing here reads the clock."""

    def __init__(self, workers: int) -> None:
        self.usual_rest = max(0.0, 1 / (SHARE * workers) - 1)
        self._leading_rest = max(0.0, 1 / (LEADING_SHARE * workers) - 1)
        self._gap_is_wide = self._gap_is_open = True
        self._search_progresses = True
        self._work = 0.0
        self._bounds = deque([(0.0, -math.inf)])  # each new lower bound, after the work that it took

    def note(self, step: Step, work: float) -> None:
        """`work` is all that the search has done, in nodes or in milliseconds."""
        lower, upper = step.lower_bound, math.inf if step.incumbent is None else step.incumbent.value
        if step.incumbent is not None:
            self._gap_is_wide = upper - lower > WIDE_GAP * max(1.0, abs(upper))
            self._gap_is_open = upper - lower > OPEN_GAP * max(1.0, abs(upper))
        bounds, self._work = self._bounds, work
        if lower > bounds[-1][1] and work > RECORDED_GROWTH * bounds[-1][0]:
            bounds.append((work, lower))
        while len(bounds) > 1 and bounds[1][0] <= work / 2:
            bounds.popleft()
        if work >= FIRST_JUDGED_WORK:
            before = bounds[0][1]
            gain = PROGRESS * (upper - before) if before > -math.inf else 0.0
            self._search_progresses = lower - before > gain

    def claim(self, memetic: PopulationSearch | None) -> float | None:
        """The share of a core that the population is to have, where it asks for one."""
        if isinstance(memetic, MatheuristicSearch):
            return memetic.claim(self._search_progresses) if self._gap_is_open else None
        if memetic is None or self._search_progresses or not memetic.is_promising:
            return None
        generations, improved_at = memetic.population.generations, memetic.population.improved_at
        if generations < FIRST_CLAIM_AT and self._work < FIRST_CLAIM_WORK:
            return None
        is_recent = generations - improved_at < max(RECENT_SHARE * generations, RECENT_GENERATIONS)
        return STALLED_SEARCH_CLAIM if is_recent else None

    def rest(self, memetic: PopulationSearch) -> float:
        if (claim := self.claim(memetic)) is not None:
            return 1 / claim - 1
        if self._gap_is_wide and memetic.has_gained and memetic.stalled_effort < LEAD:
            return self._leading_rest
        longest = self.usual_rest + 1 if self._gap_is_wide else LONGEST_REST
        return min(self.usual_rest + memetic.stalled_effort / PATIENCE, longest)
