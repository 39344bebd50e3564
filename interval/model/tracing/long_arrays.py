"""Lets another tracer take over the entrywise operations on long arrays of data."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# Given a rule and its operands, it returns the result, or None to leave the operation alone.
Tracer = Callable[[Callable[..., Any], Sequence[Any]], Any]

_TRACER: ContextVar[Tracer | None] = ContextVar("row tracer", default=None)


@contextmanager
def with_row_tracer(tracer: Tracer) -> Iterator[None]:
    token = _TRACER.set(tracer)
    try:
        yield
    finally:
        _TRACER.reset(token)


def on_long_arrays(rule: Callable[..., Any], operands: Sequence[Any]) -> Any:
    tracer = _TRACER.get()
    return None if tracer is None else tracer(rule, operands)
