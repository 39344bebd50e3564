"""Shows a solve to its observers while it runs, and turns it into a `Result` at any moment."""

from collections.abc import Callable, Sequence

from hybrid.cooperation.state import SolveState
from hybrid.observers.advice import advise_on_gap, advise_on_rounding
from hybrid.observers.checkpointing import Checkpointer
from hybrid.observers.history import History
from hybrid.observers.messages import message
from hybrid.progress import Progress
from hybrid.result import Result, Status
from hybrid.runtime.limits import GRACE, LONGEST_SLICE
from interval.model.tracing.trace import check_answer

# Callbacks hear of a pass over the model only if it lasts this many seconds.
FIRST_CHECK = 0.25

# Both are called after each slice or generation. A callback that returns True stops the solve.
Observer = Callable[[SolveState], None]
Callback = Callable[[Progress], object]


class Reporter:
    def __init__(self, state: SolveState, observer: Observer | None, callbacks: Sequence[Callback]) -> None:
        self._state, self._observer, self._callbacks = state, observer, callbacks
        self._history = History(state)
        self._checkpointer = Checkpointer(state, self._history)
        self._callbacks_due = state.request.limits.seconds() + FIRST_CHECK

    def observe(self) -> bool:
        """Returns whether a callback asks the solve to stop."""
        now = self._state.progress()
        self._history.record(now)
        if self._observer is not None:
            self._observer(self._state)
        self._checkpointer.save_if_due()
        return self._call_back(now)

    def check(self) -> None:
        """Called during a long pass over the model, when nothing can be saved. It raises to stop."""
        limits = self._state.request.limits
        limits.check()
        if limits.seconds() >= self._callbacks_due and self._call_back(self._state.progress()):
            raise KeyboardInterrupt

    def conclude(self, status: Status, *, in_haste: bool = False) -> Result:
        """Saves the checkpoint for the last time. In haste, it neither proves uniqueness nor gives advice."""
        state, request = self._state, self._state.request
        minimizers = None
        if state.search is not None and request.eps_x is not None:
            seconds = GRACE + (0.0 if status is Status.INTERRUPTED else request.limits.seconds_left())
            minimizers = state.search.minimizers(0.0 if in_haste else seconds)
        advice = [] if in_haste else [advise_on_rounding(state, status) or advise_on_gap(state, status)]
        statistics, now = state.statistics() | self._history.logbooks, state.progress()
        self._checkpointer.save()
        if now.x is not None and not in_haste:
            check_answer(request.task.comparisons, now.x.tolist())
        return Result(
            status=status,
            success=status in (Status.OPTIMAL, Status.CONVERGED),
            message=message(state, status, [*advice, self._checkpointer.trouble]),
            x=now.x,
            fun=now.fun,
            lower_bound=now.lower_bound,
            upper_bound=now.upper_bound,
            gap=now.gap,
            nodes=now.nodes,
            nfev=now.nfev,
            seconds=now.seconds,
            history=self._history.rows(now),
            statistics=statistics,
            minimizers=minimizers,
            x_box=None if state.incumbent is None else state.incumbent.box,
            variables=request.task.variables,
            maximize=request.task.maximize,
            settings=request.settings,
        )

    def _call_back(self, now: Progress) -> bool:
        self._callbacks_due = self._state.request.limits.seconds() + LONGEST_SLICE
        try:
            answers = [callback(now) for callback in self._callbacks]  # No generator lets StopIteration out.
            return any(answers)
        except StopIteration:
            return True
