"""Which node to split, and where."""

import math

import numpy as np

from hybrid.certification.estimates import Array
from hybrid.certification.relaxation import Relaxation, Solution

# A range this narrow, relative to its ends, is not worth splitting.
NARROWEST = 1e-13
# Beyond this size, ends are far too large to be near an optimum, and a range is split by magnitude.
WIDE = 1e3
FRACTIONAL = 1e-6
# Errors that the LP's optimum does not feel count this much, since they may hold it next.
UNPRICED = 0.1
# A split moves by this share from the middle towards the LP's solution.
PULL = 0.25


class Brancher:
    """Fractional integers go first. Otherwise the relaxation's errors are traced to their arguments."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._lp = lp = relaxation
        self._args = [[lp.column[k] for k in node.args] for node in lp.nodes]
        self._sizes = {j: [abs(float(c)) for c in lp.nodes[j].data[:-1]] for j in lp.sums}
        self._whole = np.array([node.whole for node in lp.nodes])
        self._is_variable = np.array([node.op == "variable" for node in lp.nodes])
        self._integers = self._whole & np.array([n.op in ("variable", "step", "floor") for n in lp.nodes])
        self._is_candidate = self._is_variable | self._integers
        factors = [j for j in (*lp.products[1:].ravel(), *lp.functions[1]) if lp.nodes[j].op == "sum"]
        self._is_candidate[factors] = True
        self._gains, self._counts = np.zeros((2, len(lp.nodes))), np.zeros((2, len(lp.nodes)))
        self._first_widths: Array | None = None

    def learn(self, j: int, side: int, distance: float, gain: float) -> None:
        if distance > FRACTIONAL and math.isfinite(gain):
            self._gains[side, j] += gain / distance
            self._counts[side, j] += 1

    def choose(self, lo: Array, hi: Array, solution: Solution | None) -> tuple[int, float] | None:
        """A column, and the value at which to split it."""
        widths = hi - lo
        if self._first_widths is None:
            self._first_widths = widths
        allowed = self._is_candidate & (
            widths > NARROWEST * np.minimum(np.maximum(np.abs(lo), np.abs(hi)), 1e290) + 1e-100
        )
        allowed &= (lo < 1e100) & (hi > -1e100) & ~(self._whole & (np.maximum(lo, -hi) > 1e15))
        if not allowed.any():
            return None
        values = None if solution is None else solution.values
        scores = np.zeros(len(lo))
        if solution is not None and values is not None:
            scores = self._by_pseudocosts(np.clip(values, lo, hi)) * allowed
            if not scores.any():
                scores = self._by_errors(widths, solution) * allowed
        if not scores.any():
            scale = np.minimum(self._first_widths, 1 + np.abs(np.clip(0, lo, hi)))
            scores = np.where(allowed, widths / scale * (1 + self._is_variable), 0)
        j = int(np.argmax(scores))
        return j, self._point(j, float(lo[j]), float(hi[j]), None if values is None else float(values[j]))

    def _by_pseudocosts(self, values: Array) -> Array:
        share = values - np.floor(values)
        mean = (self._gains.sum() + 1e-12) / (self._counts.sum() + 1)
        costs = np.where(self._counts > 0, self._gains / self._counts, mean)
        down, up = np.maximum(costs * [share, 1 - share], 1e-3 * mean * np.minimum(share, 1 - share))
        return np.where(self._integers & (np.minimum(share, 1 - share) > FRACTIONAL), down * up, 0)

    def _by_errors(self, widths: Array, solution: Solution) -> Array:
        lp = self._lp
        assert solution.values is not None
        assert solution.prices is not None
        assert self._first_widths is not None
        errors = lp.violations(solution.values)
        errors[errors < 1e-13 * np.abs(solution.values)] = 0
        weighted = errors * solution.prices
        relative = np.nan_to_num(errors / np.minimum(widths, 1 + np.abs(solution.values)), posinf=0)
        scores = (weighted / (weighted.sum() or 1) + UNPRICED * relative / (relative.sum() or 1)).tolist()
        spans = np.minimum(widths, 1e30).tolist()
        shares = np.nan_to_num(np.minimum(widths, 1e30) / np.minimum(self._first_widths, 1e30)).tolist()
        for j in reversed(range(len(scores))):
            if scores[j] and (args := self._args[j]):
                if j in self._sizes:
                    parts = [c * spans[i] for c, i in zip(self._sizes[j], args, strict=True)]
                else:
                    parts = [shares[i] for i in args]
                total = sum(parts) or 1
                for i, part in zip(args, parts, strict=True):
                    scores[i] += scores[j] * part / total
        # Between equals a variable goes before a sum.
        return np.array(np.where(self._is_variable, 1, 0.9) * scores, dtype=float)

    def _point(self, j: int, lo: float, hi: float, value: float | None) -> float:
        near = min(max(float(self._lp.best[j]), lo), hi)
        size = max(1.0, abs(near))
        if hi - lo > WIDE * size and not (self._integers[j] and value is not None and value % 1):
            reach = max(hi - near, near - lo)
            step = 10 * size if reach == math.inf else math.sqrt(reach * size)
            point = near + step if hi - near >= near - lo else near - step
        elif value is None:
            point = lo / 2 + hi / 2
        elif self._integers[j] and FRACTIONAL < value % 1 < 1 - FRACTIONAL:
            point = value
        else:
            point = PULL * min(max(value, lo), hi) + (1 - PULL) * (lo / 2 + hi / 2)
        return min(max(math.floor(point) + 0.5, lo + 0.5), hi - 0.5) if self._whole[j] else point
