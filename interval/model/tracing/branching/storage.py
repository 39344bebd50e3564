"""An array of floats cannot hold a term. So each is assumed not to need to, and is otherwise made anew."""

import weakref
from collections.abc import Hashable
from typing import Any

import numpy as np

from interval.model.tracing.arrays import TermArray, TermMatrix
from interval.model.tracing.branching.contents import owner
from interval.model.tracing.branching.stops import Assumptions


class Storage:
    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        self._origins: dict[int, tuple[weakref.ref[Any], Hashable]] = {}

    def made(self, array: Any, origin: Hashable) -> Any:
        """What stands for an array that has just been made at `origin`, and of which there is no view yet."""
        if array.dtype not in (np.float64, np.complex128) or type(array) not in (np.ndarray, np.matrix):
            return array
        if self._assumptions.holds(assumption := ("holds numbers", origin)):
            self._origins[id(owner(array))] = weakref.ref(owner(array)), assumption
            return array
        terms = np.empty_like(array, object, subok=False)
        # The entries stay NumPy's floats, which divide by zero without an exception.
        terms[...] = np.fromiter(array.flat, object, array.size).reshape(array.shape)
        return terms.view(TermMatrix if isinstance(array, np.matrix) else TermArray)

    def can_take_terms(self, value: Any) -> bool:
        """Whether `require_terms` would help."""
        found = self._origins.get(id(owner(value)))
        return found is not None and found[0]() is owner(value)

    def require_terms(self, value: Any) -> None:
        if self.can_take_terms(value):
            self._assumptions.withdraw(self._origins[id(owner(value))][1])
