"""Keeps Ctrl-C for the program while Uno runs.

Uno installs a handler of its own for SIGINT, from whatever thread. The first Ctrl-C would then end only the
descent, and a second would kill the process. The `signal` module cannot undo that outside the main thread, so
this goes to the C library.
"""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_sigaction = ctypes.PyDLL(None).sigaction
_saved = ctypes.create_string_buffer(1024)  # a `struct sigaction`, which is smaller on every system
_lock = threading.Lock()
_users: set[int] = set()


@contextmanager
def keeping_handler() -> Iterator[None]:
    """The handler is the whole process's. So the first thread to come saves it, before any Uno has run."""
    with _lock:
        if not _users:
            _sigaction(signal.SIGINT, None, _saved)
        _users.add(threading.get_ident())
    try:
        yield
    finally:
        with _lock:
            restore_handler()
            _users.discard(threading.get_ident())


def restore_handler() -> None:
    """For Uno's callbacks, within `keeping_handler`."""
    _sigaction(signal.SIGINT, _saved, None)
