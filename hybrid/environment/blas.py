"""One BLAS thread for SciPy's local solvers.

On their tiny matrices more threads only spin, which makes a polish several times slower and takes the cores
from the search.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import Any

# The limit is the whole process's. So the first thread to come sets it, and the last to go lifts it.
_lock = threading.Lock()
_users: set[int] = set()
_limit = ExitStack()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    libraries = _libraries()
    try:
        with _lock:
            if not _users:
                _limit.enter_context(libraries.limit(limits=1, user_api="blas"))
            _users.add(threading.get_ident())
        yield
    finally:
        with _lock:
            _users.discard(threading.get_ident())
            if not _users:
                _limit.close()


@cache
def _libraries() -> Any:
    import_module("scipy.optimize")  # it brings a BLAS of its own
    return import_module("threadpoolctl").ThreadpoolController()
