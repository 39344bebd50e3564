"""What the search tells the population about its open boxes: where they end, and which look best."""

from time import perf_counter

import numpy as np

from hybrid.cooperation.exchange import Exchange
from hybrid.cooperation.search_factory import Search
from interval.search import Array, Step

# So few leave the population its own course.
IMMIGRANTS = 4
# A hull is sent once one of its sides is this much shorter than in the last one sent.
SHRINKAGE = 0.9
# Reading every box may take this share of the search's time, and is never done more often than this.
TIME_SHARE, SHORTEST_PERIOD = 0.01, 0.005


class Migration:
    def __init__(self, domain: Array, exchange: Exchange) -> None:
        self._exchange = exchange
        self._widths = _widths(domain)
        self._due_time = 0.0
        self._sent_at = 0

    def send_by_time(self, search: Search) -> None:
        if (started := perf_counter()) >= self._due_time:
            self._send(search)
            self._due_time = started + max(SHORTEST_PERIOD, (perf_counter() - started) / TIME_SHARE)

    def send_by_count(self, search: Search, step: Step) -> None:
        """For a run that must not depend on the clock. To process a box costs far more than to read one."""
        if step.nodes - self._sent_at >= step.open_boxes:
            self._send(search)
            self._sent_at = step.nodes

    def _send(self, search: Search) -> None:
        if (hull := search.open_hull()) is None:
            return
        if (_widths(hull) < SHRINKAGE * self._widths).any():
            self._widths = _widths(hull)
            self._exchange.send_domain(hull)
        if len(boxes := search.promising_boxes(IMMIGRANTS)):
            self._exchange.send_immigrants(_centres(boxes))


def _widths(box: Array) -> Array:
    """Halved, so that they cannot overflow."""
    widths: Array = box[:, 1] / 2 - box[:, 0] / 2
    return widths


def _centres(boxes: Array) -> Array:
    """Midpoints; along an unbounded side, the point nearest to zero."""
    low, high = boxes[..., 0], boxes[..., 1]
    with np.errstate(invalid="ignore"):
        middle = low / 2 + high / 2
    return np.where(np.isfinite(middle), middle, np.clip(0.0, low, high))
