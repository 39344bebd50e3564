"""The limits and the progress line while a problem is read, before there is a solve to observe."""

from collections.abc import Callable
from contextlib import closing

from hybrid.environment.garbage import collecting_seldom
from hybrid.inputs.task import Task
from hybrid.observers.progress_line import ProgressLine
from hybrid.runtime.limits import STOPS, Limits, status_of
from interval.polling import polling


def read_within(limits: Limits, read: Callable[[], Task], *, maximize: bool, progress: bool) -> Task:
    """If the time, the memory or Ctrl-C cuts the reading short, the task says so."""

    def check() -> None:
        limits.check()
        if progress:
            line.write(f"{limits.seconds():.1f} s  reading the model")

    try:
        with closing(ProgressLine()) as line, polling(check), collecting_seldom():
            return read()
    except STOPS as stop:
        return Task.unread(status_of(stop), maximize)
