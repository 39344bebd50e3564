"""Fewer runs of Python's garbage collector while a model's graph is built.

Each full run visits all the nodes so far and frees none. On a large model, that is nearly half of the time.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# The collector waits for so many new objects. Python's default is 700 or 2,000.
THRESHOLD = 100_000


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """The setting is the whole process's. Only the call that raised it puts it back."""
    before = gc.get_threshold()
    raises = 0 < before[0] < THRESHOLD
    try:
        if raises:
            gc.set_threshold(THRESHOLD, *before[1:])
        yield
    finally:
        if raises:
            gc.set_threshold(*before)
