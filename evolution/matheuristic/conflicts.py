"""Small sets of binary values that propagation refutes, which a linear model must then avoid.

A linear model proposes such values where its envelopes are weak, and where a row is missed only by rounding:
its solver has a tolerance, and a proof has none.
"""

from bisect import bisect_left
from collections import deque

import numpy as np

from evolution.landscape import Array, Indices
from evolution.matheuristic.milp import Milp
from evolution.matheuristic.model import Budget, SparseModel

# A longer conflict cuts off too little to pay for finding it.
LONGEST, MOST_KEPT = 6, 200
# Probing ends after this many operations, or this many variables.
PROBING_EFFORT, MOST_PROBED = 10_000_000, 1000


def probed_domain(model: SparseModel, budget: Budget) -> Array:
    """The propagated domain, in which each binary variable that has a refuted value is fixed at the other."""
    if (box := model.propagate(model.domain)) is None:
        return model.domain
    last = model.effort + PROBING_EFFORT
    for i in _binaries(model, box)[:MOST_PROBED]:
        if model.effort > last or not budget.seconds_left():
            break
        for end in box.T.copy():
            tried = model.fix(box, np.array([i]), np.nan_to_num(end))
            if tried[i, 0] == tried[i, 1] != end[i]:
                box = tried
    return box


def _binaries(model: SparseModel, box: Array) -> Indices:
    return np.flatnonzero(model.integer & (box[:, 0] + 1 == box[:, 1]))


class Conflicts:
    def __init__(self, model: SparseModel, root: Array, budget: Budget) -> None:
        self._model, self._root, self._budget = model, root, budget
        self._binaries = _binaries(model, root)
        self._known: deque[tuple[Indices, Array]] = deque(maxlen=MOST_KEPT)

    def learn(self, x: Array) -> None:
        """Keeps a conflict among the values of x, if there is a short one. Bisection finds each member."""
        x = np.clip(np.rint(x), *self._root.T)
        # Those that are on come first, since few of them say as much as many that are off.
        rest = sorted(self._binaries.tolist(), key=lambda i: x[i] == self._root[i, 0])
        members: list[int] = []
        if not self._is_refuted(rest, x):
            return
        while len(members) <= LONGEST:
            count = bisect_left(range(len(rest)), True, key=lambda k: self._is_refuted(members + rest[:k], x))
            if count == 0:
                self._known.append((np.array(members, dtype=np.intp), x[members]))
                return
            members.append(rest[count - 1])
            del rest[count - 1 :]

    def add_to(self, milp: Milp) -> None:
        for members, values in self._known:
            milp.exclude(members, values, self._root[members, 0])

    def _is_refuted(self, members: list[int], x: Array) -> bool:
        self._budget.spend(
            0.0
        )  # A conflict takes some dozens of propagations, and the solve may have to stop.
        box = self._root.copy()
        box[members] = x[members, None]
        return self._model.propagate(box) is None
