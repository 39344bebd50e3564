"""What the search and the population share. Everything here minimizes."""

import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import NamedTuple

from interval.search import Array, ProvenPoint
from interval.tolerance import Tolerance


class Side(StrEnum):
    START = "x0"
    SEARCH = "search"
    EVOLUTION = "evolution"


class Improvement(NamedTuple):
    point: ProvenPoint
    side: Side
    seconds: float


class Inbox(NamedTuple):
    """What the search has sent since the population last asked; each part may be None."""

    incumbent: Array | None = None
    immigrants: Array | None = None
    domain: Array | None = None


class Exchange:
    """The best proven point, and the inbox of the population.

    It uses a bare lock and a SimpleQueue because they are written in C: a KeyboardInterrupt inside the
    Python code of an Event or a Condition can leave it locked for good.
    """

    def __init__(self, tolerance: Tolerance, clock: Callable[[], float]) -> None:
        self._tolerance = tolerance
        self._clock = clock
        self._lock = threading.Lock()
        self._wakeups: SimpleQueue[None] = SimpleQueue()
        self._improvements: deque[Improvement] = deque()  # within the tolerance of the best, oldest first
        self._inbox = Inbox()
        self.incumbent: ProvenPoint | None = None
        self.closed = False

    @property
    def upper_bound(self) -> float:
        incumbent = self.incumbent
        return math.inf if incumbent is None else incumbent.value

    def first_find(self) -> Improvement | None:
        """Who first came within the tolerance of the best, and when. Later last digits earn no credit."""
        with self._lock:
            return self._improvements[0] if self._improvements else None

    def offer(self, point: ProvenPoint | None, side: Side, found_at: float | None = None) -> float:
        """Keep the point if it is the best so far. Returns its gain, in units of the tolerance on the gap."""
        if point is None:
            return 0.0
        with self._lock:
            if not point.value < self.upper_bound:
                return 0.0
            tolerance = self._tolerance.at(point.value) or math.ulp(0.0)
            gain = (self.upper_bound - point.value) / tolerance
            seconds = self._clock() if found_at is None else found_at
            self._improvements.append(Improvement(point, side, seconds))
            self.incumbent = point
            while self._improvements[0].point.value > point.value + tolerance:
                self._improvements.popleft()
            if side is Side.SEARCH:
                self._inbox = self._inbox._replace(incumbent=point.x)
                if gain > 1:
                    self._wake()
        return gain

    def restate(self, point: ProvenPoint | None) -> None:
        """Put a tidier form of the best point in its place, unless that is worse. It earns no credit."""
        with self._lock:
            if point is not None and point.value <= self.upper_bound:
                self.incumbent = point

    def send_immigrants(self, points: Array) -> None:
        with self._lock:
            self._inbox = self._inbox._replace(immigrants=points)

    def send_domain(self, domain: Array) -> None:
        with self._lock:
            self._inbox = self._inbox._replace(domain=domain)
            self._wake()

    def collect(self) -> Inbox:
        with self._lock:
            inbox, self._inbox = self._inbox, Inbox()
            while not self._wakeups.empty():
                self._wakeups.get()
        return inbox

    def rest(self, at_least: float, at_most: float) -> None:
        """Sleep for `at_most` seconds; `at_least` if the search wakes it; not at all once this is closed."""
        started, allowed = perf_counter(), at_most
        while not self.closed and (left := started + allowed - perf_counter()) > 0:
            with suppress(Empty):
                self._wakeups.get(timeout=left)
                allowed = at_least

    def close(self) -> None:
        """Tell the population to stop."""
        self.closed = True
        self._wakeups.put(None)

    def _wake(self) -> None:
        if self._wakeups.empty():
            self._wakeups.put(None)
