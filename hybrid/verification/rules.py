"""A box of the lifted model, and the rules that narrow it. None of them loses a feasible point."""

from collections.abc import Iterable, Sequence
from copy import copy
from math import ceil, floor, inf, isinf
from typing import Any, Self

from flint import arb

from hybrid.verification.lifting import Lifted
from hybrid.verification.planes import plane
from hybrid.verification.ranges import NOUGHT, UNIT, ZERO, Ball, Range, down, enclose, power, times, up

PRECISION = 128  # in bits, so that next to the rounding to doubles, Arb's own hardly ever shows


class Box:
    """A range for each node. Once `empty` is set, the box holds no feasible point and its ranges are moot."""

    def __init__(self, lifted: Lifted) -> None:
        self.nodes, self.below, self.empty = lifted.nodes, lifted.below, False
        self.lo, self.hi = [-inf] * len(self.nodes), [inf] * len(self.nodes)
        for k, (lo, hi) in lifted.ranges.items():
            self.narrow(k, lo, hi)

    def __getitem__(self, k: int) -> Range:
        return self.lo[k], self.hi[k]

    def part(self, k: int, lo: float, hi: float) -> Self:
        other = copy(self)
        other.lo, other.hi = self.lo[:], self.hi[:]
        other.narrow(k, lo, hi)
        return other

    def narrow(self, k: int, lo: float, hi: float) -> None:
        lo, hi = max(self.lo[k], lo), min(self.hi[k], hi)
        if self.nodes[k].whole:
            lo, hi = lo if isinf(lo) else float(ceil(lo)), hi if isinf(hi) else float(floor(hi))
        if lo > hi or lo >= self.below.get(k, inf):
            self.empty = True
        else:
            self.lo[k], self.hi[k] = lo, hi

    def propagate(self, k: int) -> None:
        """Narrows a node by its arguments, and the arguments of a sum or a product by the rest."""
        node = self.nodes[k]
        if node.op == "sum":
            terms = [(k, -UNIT), *zip(node.args, node.data, strict=False)]
            self.conclude(terms, -node.data[-1])
            self.conclude([(j, -c) for j, c in terms], node.data[-1])
        elif node.op == "product":
            self.narrow(k, *times(self[node.args[0]], self[node.args[1]]))
            for i, j in (node.args, node.args[::-1]):
                # If the other factor and the product may both be zero, this one may be anything.
                if not (self.lo[j] <= 0 <= self.hi[j] and self.lo[k] <= 0 <= self.hi[k]):
                    self.narrow(i, *times(self[k], power(self[j], -UNIT)))
        elif node.args:
            u = self[node.args[0]]
            self.empty |= u == ZERO and (node.op == "log" or (node.op == "power" and node.data[0] < 0))
            self.narrow(k, *enclose(node, u))

    def combine(self, planes: Iterable[Sequence[Any]]) -> None:
        """Any weights will do: a weighted plane is at most the greater of its weighted ends."""
        total: dict[int, Ball] = {}
        limit = NOUGHT
        for k, weight, *point in planes:
            node = self.nodes[k]
            slopes, offset, (lo, hi) = plane(node, self.__getitem__, point)
            total[k] = total.get(k, NOUGHT) + (w := arb(weight))
            for j, slope in zip(node.args, slopes, strict=False):
                total[j] = total.get(j, NOUGHT) - w * slope
            limit += w * (offset + (hi if weight > 0 else lo))
        self.conclude(total.items(), limit)

    def conclude(self, terms: Iterable[tuple[int, Ball]], slack: Ball) -> None:
        """From Σ c × node <= slack. Each node can leave the end at which its term is least only so far."""
        bounded, unbounded = [], []
        for k, c in terms:
            rises = c > NOUGHT
            if rises or c < NOUGHT:
                end = self.lo[k] if rises else self.hi[k]
                if isinf(end):
                    unbounded.append((k, c, rises, NOUGHT))
                else:
                    slack -= c * (exact := arb(end))
                    bounded.append((k, c, rises, exact))
            elif not c.is_zero():
                slack += abs(c) * max(-self.lo[k], self.hi[k])
        if len(unbounded) > 1 or not slack.is_finite():
            return
        self.empty |= not unbounded and slack < NOUGHT
        for k, c, rises, exact in [] if self.empty else unbounded or bounded:
            limit = exact + slack / c
            if rises and float(limit) <= self.hi[k]:
                self.narrow(k, -inf, up(limit))
            elif not rises and float(limit) >= self.lo[k]:
                self.narrow(k, down(limit), inf)
