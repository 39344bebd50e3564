"""When a solve is saved."""

import logging
from time import perf_counter

from hybrid.cooperation.state import SolveState
from hybrid.formats.checkpoint import Checkpoint, write_checkpoint
from hybrid.observers.history import History

# A crash loses at most a fifth of a call's work, within these limits in seconds,
SHORTEST_PERIOD, LONGEST_PERIOD = 1.0, 60.0
# unless saving would then take more than this share of the time.
TIME_SHARE = 0.03


class Checkpointer:
    """`trouble` says why the last save failed, if it did."""

    def __init__(self, state: SolveState, history: History) -> None:
        self._state, self._history = state, history
        self._due = SHORTEST_PERIOD
        self.trouble: str | None = None

    def save_if_due(self) -> None:
        clock = self._state.request.limits.seconds
        if clock() >= self._due:
            started, known = perf_counter(), self.trouble
            self.save()
            if self.trouble not in (None, known):
                logging.getLogger("hybrid").warning("Warning: %s. The solve goes on.", self.trouble)
            cost, age = perf_counter() - started, clock()
            self._due = age + max(min(age / 4, LONGEST_PERIOD), SHORTEST_PERIOD, cost / TIME_SHARE)

    def save(self) -> None:
        """A part that this call has not worked on stays as it was. A failure does not end the solve."""
        state, request = self._state, self._state.request
        search, memetic, incumbent = state.search, state.memetic, state.incumbent
        if (path := request.checkpoint) is None or (saved := request.saved) is None:
            return
        try:
            checkpoint = Checkpoint(
                saved.identity,
                self._history.totals(),
                saved.frontier if search is None else search.frontier(),
                saved.incumbent if incumbent is None else incumbent.x,
                saved.population if memetic is None else memetic.population.snapshot(),
                saved.presolved if search is None else request.settings.presolves,
            )
            write_checkpoint(path, checkpoint)
            self.trouble = None
        except (OSError, MemoryError) as error:
            cause = error.strerror if isinstance(error, OSError) else "out of memory"
            self.trouble = f"the checkpoint {path} could not be saved ({cause})"
