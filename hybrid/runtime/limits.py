"""The clock of a solve, and what is left of its time and nodes."""

import math
from time import perf_counter

from hybrid.options import Settings
from hybrid.result import Status

# Short slices let a short solve end without a thread; long ones make the time spent in Python negligible.
SHORTEST_SLICE, LONGEST_SLICE = 0.001, 0.02
# Slices also end at each power of two of nodes from this one on, so that even a short solve has a history.
FIRST_NODES = 32
NO_NODE_LIMIT = 2**62
# Reading, presolve and the last proofs may overrun the time limit by this many seconds. So a small model gets
# its first box and a whole result, however short the limit is.
GRACE = 0.25
# With a certificate, the solve has this share of the time limit, and the second pass has whatever it leaves.
SOLVE_SHARE = 0.5

# What ends a solve with its result so far.
STOPS = (KeyboardInterrupt, MemoryError)


class TimeIsUp(KeyboardInterrupt):
    """It unwinds a long pass just as Ctrl-C does, past every `except Exception` of the user's function."""


def status_of(stop: BaseException) -> Status:
    if isinstance(stop, MemoryError):
        return Status.MEMORY_LIMIT
    return Status.TIME_LIMIT if isinstance(stop, TimeIsUp) else Status.INTERRUPTED


class Limits:
    def __init__(self, settings: Settings) -> None:
        self._time_limit = (settings.time_limit or math.inf) * (SOLVE_SHARE if settings.certificate else 1)
        self._node_limit = settings.node_limit or NO_NODE_LIMIT
        self._started = perf_counter()

    def seconds(self) -> float:
        return perf_counter() - self._started

    def seconds_left(self) -> float:
        return max(0.0, self._time_limit - self.seconds())

    def check(self) -> None:
        if self.seconds() > self._time_limit + GRACE:
            raise TimeIsUp

    def next_nodes(self, nodes: int) -> int:
        """How many more nodes the search may now take before it reports back. The clock has no part in it."""
        return max(0, min(max(1 << nodes.bit_length(), FIRST_NODES), self._node_limit) - nodes)

    def next_slice(self) -> float:
        """How long the search may now run before it reports back."""
        return min(max(self.seconds() / 2, SHORTEST_SLICE), LONGEST_SLICE, self.seconds_left())

    def reached(self, nodes: int = 0) -> Status | None:
        if nodes >= self._node_limit:
            return Status.NODE_LIMIT
        return Status.TIME_LIMIT if self.seconds() >= self._time_limit else None
