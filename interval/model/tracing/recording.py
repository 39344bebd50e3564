"""What is noted while a function is traced: its size so far, and whatever was refused."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Protocol

from interval._core import Interval
from interval.model.errors import TraceError
from interval.model.limits import NODES


class Decider(Protocol):
    """Gives a term a plain value, by following each value that it may have in turn."""

    has_python_numbers: bool

    def truth(self, term: Any) -> bool: ...

    def values(self, term: Any) -> Interval: ...

    def without_faults(self, truth: Any) -> Any: ...

    def integer(self, term: Any) -> int: ...

    def is_whole(self, term: Any) -> bool: ...

    def is_whole_in_places(self, term: Any) -> bool: ...


@dataclass(slots=True)
class Recording:
    operations: int = 0
    decider: Decider | None = None
    is_basic: bool = False
    may_be_nan: Callable[[Any], bool] | None = None
    refusals: list[TraceError] = field(default_factory=list)


ACTIVE: ContextVar[Recording | None] = ContextVar("recording", default=None)


def count_operation() -> None:
    if (recording := ACTIVE.get()) is not None:
        recording.operations += 1
        if recording.operations > NODES.most:
            NODES.check(recording.operations)


@contextmanager
def recorded(recording: Recording) -> Iterator[None]:
    """The first refusal is raised at the end, even if the function has caught it."""
    token = ACTIVE.set(recording)
    try:
        yield
    except Exception as error:
        if not recording.refusals or isinstance(error, MemoryError):
            raise
    finally:
        ACTIVE.reset(token)
    if recording.refusals:
        raise recording.refusals[0]


def decider() -> Decider | None:
    recording = ACTIVE.get()
    return None if recording is None else recording.decider


def may_be_nan(term: Any) -> bool:
    """Whether floating point may give a term the value NaN, within the bounds of the traced function."""
    recording = ACTIVE.get()
    return recording is not None and recording.may_be_nan is not None and recording.may_be_nan(term)


def beyond_basics() -> None:
    """Marks what only the last way of tracing takes, so that the first ways take just what version 0.1 did.

    What they take was no black box then, which tells under which name its runs and checkpoints are stored.
    """
    if (recording := ACTIVE.get()) is not None and recording.is_basic:
        raise refusal("this needs the interpreter.")


def refusal(message: str) -> TraceError:
    """An error to raise. It is noted too: a function that catches it goes on along a path of its own."""
    error = TraceError(message)
    if (recording := ACTIVE.get()) is not None:
        recording.refusals.append(error)
    return error
