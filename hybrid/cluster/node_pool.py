"""The open boxes that no worker holds, in bundles of like bounds."""

import math
from bisect import insort
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter

import numpy as np

from interval.search import Frontier

# Bundles keep the pool's list short, and this size keeps the bounds within one alike.
LARGEST_BUNDLE = 128
# What comes in is cut into at least so many bundles, so that a few boxes can still be shared out.
FEWEST_BUNDLES = 16


class NodePool:
    def __init__(self) -> None:
        # They are sorted by their least bound negated, so that the best come last.
        self._bundles: list[tuple[float, Frontier]] = []
        self.boxes = 0

    def __iter__(self) -> Iterator[Frontier]:
        return (bundle for _, bundle in self._bundles)

    @property
    def lower_bound(self) -> float:
        return -self._bundles[-1][0] if self._bundles else math.inf

    def put(self, frontier: Frontier) -> None:
        """Its floor is for the caller to keep."""
        order = np.argsort(frontier.bounds, kind="stable")
        size = min(LARGEST_BUNDLE, len(order) // FEWEST_BUNDLES + 1)
        for start in range(0, len(order), size):
            rows = order[start : start + size]
            bundle = Frontier(frontier.boxes[rows], frontier.bounds[rows], math.inf)
            insort(self._bundles, (-float(bundle.bounds[0]), bundle), key=itemgetter(0))
            self.boxes += len(rows)

    @contextmanager
    def lending(self, takers: int, boxes: float) -> Iterator[Frontier]:
        """The best bundles: a share for one of so many takers, and not far above so many boxes.

        They leave only once the block has ended without an exception.
        """
        share = min(int(boxes / LARGEST_BUNDLE) + 1, math.ceil(len(self._bundles) / takers))
        lent = joined([bundle for _, bundle in self._bundles[-share:]], math.inf)
        yield lent
        del self._bundles[-share:]
        self.boxes -= len(lent.bounds)


def joined(parts: Sequence[Frontier], floor: float) -> Frontier:
    boxes = np.concatenate([each.boxes for each in parts])
    return Frontier(boxes, np.concatenate([each.bounds for each in parts]), floor)
