"""Iterators whose position is on the heap, so that each path goes through a sequence on its own."""

import itertools
from collections import deque
from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from interval.model.tracing.branching.contents import Tracked
from interval.model.tracing.branching.explorer import explorer

# These keep no position of their own.
STATELESS = (zip, map, filter)
_VALUES: Any = type({}.values())
_ITEMS: Any = type({}.items())


class Cursor(Tracked):
    """Counts up through anything that takes an index, until that raises IndexError."""

    def __init__(self, sequence: Any) -> None:
        self.sequence = sequence
        self.taken = range(0)  # a range, since two different numbers would merge into a term

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Any:
        heap = explorer().heap
        heap.touch(self)
        heap.read(self.sequence)
        try:
            item = self.sequence[len(self.taken)]
        except IndexError:
            self.sequence = ()
            raise StopIteration from None
        self.taken = range(len(self.taken) + 1)
        heap.read(item)
        return item


class Buffer:
    """Keeps what a native iterator has given, for the paths that come later."""

    def __init__(self, source: Iterator[Any]) -> None:
        self._source = source
        self._items: list[Any] = []

    def __getitem__(self, index: int) -> Any:
        self._items += itertools.islice(self._source, max(0, index + 1 - len(self._items)))
        return self._items[index]


def iterate(value: Any) -> Any:
    """`iter`."""
    explorer().heap.read(value)
    if type(value) in (list, tuple, range, str, deque) or (isinstance(value, np.ndarray) and value.ndim):
        return Cursor(value)
    if isinstance(value, _VALUES | _ITEMS):
        mapping = value.mapping
        look_up = mapping.__getitem__ if isinstance(value, _VALUES) else lambda key: (key, mapping[key])
        return map(look_up, Cursor(list(mapping)))
    iterator = iter(value)
    if iterator is value or isinstance(iterator, (Tracked, *STATELESS)):
        return iterator
    return Cursor(Buffer(iterator))


def is_rewindable(iterator: Any) -> bool:
    return isinstance(iterator, (Tracked, *STATELESS))
