"""Shows a solve to its observers while it runs, and turns it into a `Result` at any moment."""

from collections.abc import Callable, Sequence

from hybrid.cooperation.state import SolveState
from hybrid.observers.checkpointing import Checkpointer
from hybrid.observers.history import History
from hybrid.observers.messages import message
from hybrid.progress import Progress
from hybrid.result import Result, Status

# Both are called after each slice or generation. A callback that returns True stops the solve.
Observer = Callable[[SolveState], None]
Callback = Callable[[Progress], object]


class Reporter:
    def __init__(self, state: SolveState, observer: Observer | None, callbacks: Sequence[Callback]) -> None:
        self._state, self._observer, self._callbacks = state, observer, callbacks
        self._history = History(state)
        self._checkpointer = Checkpointer(state, self._history)

    def observe(self) -> bool:
        """Returns whether a callback asks the solve to stop."""
        now = self._state.progress()
        self._history.record(now)
        if self._observer is not None:
            self._observer(self._state)
        self._checkpointer.save_if_due()
        try:
            answers = [callback(now) for callback in self._callbacks]  # No generator lets StopIteration out.
            return any(answers)
        except StopIteration:
            return True

    def conclude(self, status: Status) -> Result:
        """Saves the checkpoint for the last time."""
        state, request = self._state, self._state.request
        minimizers = None if state.search is None or request.eps_x is None else state.search.minimizers()
        statistics, now = state.statistics() | self._history.logbooks, state.progress()
        self._checkpointer.save()
        return Result(
            status=status,
            success=status in (Status.OPTIMAL, Status.CONVERGED),
            message="; ".join(filter(None, [message(state, status), self._checkpointer.trouble])),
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
