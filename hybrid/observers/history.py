"""The course of a solve: its bounds against time, and the logbook of a lone population."""

from typing import Any

from hybrid.cooperation.state import SUMS, SolveState
from hybrid.formats.checkpoint import Totals
from hybrid.options import Mode
from hybrid.progress import Progress
from hybrid.result import HistoryRow

# A row of the history is at least this many times as late as the one before: 120 rows for each power of ten.
THINNING = 1.02
# The logbook has a row whenever the number of generations has grown by this factor.
LOGBOOK_THINNING = 1.1


class History:
    """`logbooks` holds the result's statistic `logbook`, in the mode that has one."""

    def __init__(self, state: SolveState) -> None:
        self._state = state
        self._rows: list[HistoryRow] = []
        self.logbooks: dict[str, Any] = {}
        if state.request.settings.mode is Mode.EVOLUTION:
            from deap.tools import Logbook

            self.logbooks["logbook"] = Logbook()

    def record(self, now: Progress) -> None:
        last = self._rows[-1] if self._rows else None
        if last is None or (
            now.seconds >= THINNING * last.seconds
            and (now.lower_bound, now.upper_bound) != (last.lower, last.upper)
        ):
            self._rows.append(_row(now))
        if (logbook := self.logbooks.get("logbook")) is not None and self._state.memetic is not None:
            generations = self._state.memetic.population.generations
            if not logbook or generations >= LOGBOOK_THINNING * logbook[-1]["gen"]:
                logbook.record(gen=generations, nfev=now.nfev, seconds=now.seconds, best=now.fun)

    def rows(self, now: Progress) -> tuple[HistoryRow, ...]:
        """Those of earlier calls too."""
        return (*map(HistoryRow._make, self._state.request.earlier.history), *self._rows, _row(now))

    def totals(self) -> Totals:
        now, statistics = self._state.progress(), self._state.statistics()
        lasting = {name: statistics[name] for name in (*SUMS, "peak_boxes", "best_found_by", "best_found_at")}
        return Totals(now.nodes, now.nfev, now.seconds, list(self.rows(now)), lasting)


def _row(now: Progress) -> HistoryRow:
    return HistoryRow(now.seconds, now.nodes, now.lower_bound, now.upper_bound)
