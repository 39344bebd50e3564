"""A box that logs each step taken on it, and propagates what has changed."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Self

from hybrid.verification.lifting import Lifted
from hybrid.verification.ranges import domain, enclose
from hybrid.verification.rules import Box
from hybrid.verification.taylor import second_order
from interval import Interval, _core

# A change is passed on if it takes this share of a range. Smaller ones cost more than they gain.
NOTABLE = 0.1
# A preimage is widened by this share, so that the part cut off, which includes its end, is proven empty.
MARGIN = 1e-12


class LoggedBox(Box):
    def __init__(self, lifted: Lifted) -> None:
        self.steps: list[Any] = []
        self.moved: set[int] = set()
        self._changes = 0
        super().__init__(lifted)

    def part(self, k: int, lo: float, hi: float) -> Self:
        other = super().part(k, -math.inf, math.inf)
        other.steps, other.moved = [], {k}
        other.narrow(k, lo, hi)
        return other

    def narrow(self, k: int, lo: float, hi: float) -> None:
        a, b = self.lo[k], self.hi[k]
        if lo > a or hi < b:
            super().narrow(k, lo, hi)
            self._changes += 1
            c, d = self.lo[k], self.hi[k]
            if d - c < (1 - NOTABLE) * (b - a) or (b - a == math.inf and (_is_far(a, c) or _is_far(b, d))):
                self.moved.add(k)

    def take(self, step: list[Any]) -> None:
        """A step of the kind "combine" or "taylor"."""
        before = self._changes
        if self.empty:
            return
        if step[0] == "combine":
            self.combine(step[1])
        else:
            second_order(self, *step[1:])
        if self.empty or self._changes > before:
            self.steps.append(step)

    def contract(self, users: dict[int, list[int]], sweeps: int, is_late: Callable[[], bool]) -> None:
        """Sweeps up and down over the nodes in `users` that touch a range which has moved."""
        due: set[int] = set()
        self._spread(users, due, -1)
        for sweep in range(sweeps):
            if not due or is_late():
                break
            for k in reversed(users) if sweep % 2 else users:
                if k in due and not self.empty:
                    self._revise(k)
                    due.discard(k)
                    if self.moved:
                        self._spread(users, due, k)

    def _spread(self, users: dict[int, list[int]], due: set[int], source: int) -> None:
        for k in self.moved:
            due.update(users.get(k, ()))
            if self.nodes[k].args:
                due.add(k)
        if source >= 0 and len(self.nodes[source].args) > 1:
            due.discard(source)
        self.moved.clear()

    def _revise(self, k: int) -> None:
        before, node = self._changes, self.nodes[k]
        self.propagate(k)
        if self.empty or self._changes > before:
            if not (self.steps and self.steps[-1][0] == "propagate"):
                self.steps.append(["propagate", []])
            self.steps[-1][1].append(k)
        is_invertible = len(node.args) == 1 and node.op not in ("sum", "table")
        if is_invertible and not self.empty and enclose(node, self[node.args[0]]) != self[k]:
            self._invert(k, node.args[0])

    def _invert(self, k: int, i: int) -> None:
        """The checker knows no inverse function. It cuts off an end of the argument, and finds that empty."""
        lo, hi = self._preimage(k, i)
        lo, hi = lo - MARGIN * abs(lo) - 1e-150, hi + MARGIN * abs(hi) + 1e-150
        for side, cut in (("<=", lo), (">=", hi)):
            a, b = self[i]
            lost, kept = ((a, cut), (cut, b)) if side == "<=" else ((cut, b), (a, cut))
            is_notable = lost[1] - lost[0] > NOTABLE / 10 * (b - a) or self.nodes[i].whole
            if a < cut < b and (is_notable or (b - a == math.inf and _is_far(*lost))):
                end = self.part(i, *lost)
                if not end.empty:
                    end.propagate(k)
                if end.empty:
                    self.steps += [["split", i, side, cut], ["propagate", [k]], ["close"]]
                    self.narrow(i, *kept)

    def _preimage(self, k: int, i: int) -> Sequence[float]:
        node, (lo, hi) = self.nodes[k], self[k]
        if node.op == "step":
            return (-math.inf, 0.0) if lo else (1e-150, math.inf)
        if node.op == "ramp":
            return lo or -math.inf, hi
        name, more = node.op, []
        if node.op == "power":
            name, more = "powr" if domain(node)[0] == 0 else "pown", [Interval(float(node.data[0]))]
        found = _core.preimage(name, Interval(lo, hi), Interval(*self[i]), *more)
        assert isinstance(found, Interval)
        return self[i] if found.is_empty else (found.lo, found.hi)


def users_of(lifted: Lifted, scope: list[int]) -> dict[int, list[int]]:
    """For each node in the scope, those there that have it as an argument."""
    users: dict[int, list[int]] = {k: [] for k in scope}
    for k in scope:
        for j in lifted.nodes[k].args:
            users[j].append(k)
    return users


def _is_far(old: float, new: float) -> bool:
    return old != new and abs(new - old) > NOTABLE * min(abs(old), abs(new))
