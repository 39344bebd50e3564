"""Ctrl-C around a library that takes any exception in a callback for a failed evaluation."""

import signal
import threading
from collections.abc import Callable
from typing import Any

# The signals whose handlers commonly raise to end some work.
_KINDS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM") if hasattr(signal, name)
]


class DeferredInterrupts:
    """What a signal's handler raises within it is raised on exit. The work must watch `is_pending`."""

    def __init__(self) -> None:
        self._handlers: dict[int, Callable[..., Any]] = {}
        self._raised: list[BaseException] = []

    @property
    def is_pending(self) -> bool:
        return bool(self._raised)

    def __enter__(self) -> None:
        if threading.current_thread() is not threading.main_thread():
            return  # Handlers run in no other.
        self._handlers = {kind: each for kind in _KINDS if callable(each := signal.getsignal(kind))}
        for kind in self._handlers:
            signal.signal(kind, self._keep)

    def __exit__(self, *exception: object) -> None:
        # SIGINT comes last, so that Ctrl-C cannot cut this short.
        for kind in reversed(self._handlers):
            signal.signal(kind, self._handlers[kind])
        if self._raised:
            raise self._raised[0]

    def _keep(self, kind: int, frame: object) -> None:
        try:
            self._handlers[kind](kind, frame)
        except BaseException as error:
            self._raised.append(error)
