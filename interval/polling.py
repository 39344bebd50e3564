"""Long passes over a model poll here, so that their caller can show progress or cut them short."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count

# A step of a pass takes some microseconds, so this many take a few milliseconds at most.
STEPS_PER_CHECK = 256

_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)
_steps = count()


def poll() -> None:
    """Called once for each node or variable that a pass deals with."""
    if next(_steps) % STEPS_PER_CHECK == 0:
        poll_now()


def poll_now() -> None:
    """For a pass whose steps are long."""
    if (check := _check.get()) is not None:
        check()


@contextmanager
def polling(check: Callable[[], None]) -> Iterator[None]:
    """In this thread, `poll` calls `check` now and then. It ends a pass by raising, as Ctrl-C does."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
