"""How much the population may work. What it takes of the cores, the search loses."""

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
# Once the gap is narrow, the population may work as little as 4% of the time.
LONGEST_REST = 24.0


class DutyCycle:
    """Rests are multiples of the work before them. Nothing here depends on the clock."""

    def __init__(self, workers: int) -> None:
        self.usual_rest = max(0.0, 1 / (SHARE * workers) - 1)
        self._leading_rest = max(0.0, 1 / (LEADING_SHARE * workers) - 1)
        self._gap_is_wide = self._gap_is_open = True

    def note(self, step: Step) -> None:
        if step.incumbent is not None:
            upper = step.incumbent.value
            self._gap_is_wide = upper - step.lower_bound > WIDE_GAP * max(1.0, abs(upper))
            self._gap_is_open = upper - step.lower_bound > OPEN_GAP * max(1.0, abs(upper))

    def claim(self, memetic: PopulationSearch | None) -> float | None:
        """The share of a core that the population is to have, where it asks for one."""
        return memetic.claim if isinstance(memetic, MatheuristicSearch) and self._gap_is_open else None

    def rest(self, memetic: PopulationSearch) -> float:
        if (claim := self.claim(memetic)) is not None:
            return 1 / claim - 1
        if self._gap_is_wide and memetic.has_gained and memetic.stalled_effort < LEAD:
            return self._leading_rest
        longest = self.usual_rest + 1 if self._gap_is_wide else LONGEST_REST
        return min(self.usual_rest + memetic.stalled_effort / PATIENCE, longest)
