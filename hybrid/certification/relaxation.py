"""The linear relaxation of a box, in HiGHS. Its rows are the checker's planes, and its duals their weights.

The rows are the same in number and kind for every box, so that a child starts from its parent's basis.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from hybrid.certification.estimates import FUNCTIONS, Array, function_value
from hybrid.verification.lifting import Lifted
from hybrid.verification.ranges import enclose
from hybrid.verification.rules import Box

# Each function has tangents at both ends, at the best point, and at this many of the LP's latest solutions.
RECENT = 3
TANGENTS = 3 + RECENT
TOLERANCE = 1e-9
# No unit is a smaller share of its column's size, or rounding would exceed the tolerance.
FINEST = 1e-5
# The cost of a column with one infinite end is shifted by this, so that its reduced cost gets the safe sign.
SHIFT = 1e-7
SLICE = 0.5  # In seconds. Ctrl-C is seen only when HiGHS returns.
_STATUS = highspy.HighsModelStatus


@dataclass(slots=True)
class Solution:
    """If the LP is feasible: each column's value, and how strongly its planes and bounds hold the optimum."""

    planes: list[list[Any]]
    values: Array | None = None
    prices: Array | None = None


class Relaxation:
    """Column j is the node `scope[j]`."""

    def __init__(self, lifted: Lifted, scope: list[int], best: Array) -> None:
        self.scope, self.best = np.array(scope), best
        self.column = column = {k: j for j, k in enumerate(scope)}
        nodes = self.nodes = [lifted.nodes[k] for k in scope]
        self.sums = [j for j, node in enumerate(nodes) if node.op == "sum"]
        self.products = _table(
            [(j, *map(column.get, n.args)) for j, n in enumerate(nodes) if n.op == "product"], 3
        )
        unary = [(j, column[n.args[0]]) for j, n in enumerate(nodes) if len(n.args) == 1 and n.op != "sum"]
        self.functions = _table(unary, 2)
        kinds = np.array([nodes[j].op for j, _ in unary])
        self._groups = {op: np.flatnonzero(kinds == op) for op in sorted(set(kinds.tolist()))}
        self._exponents = np.array([[float(nodes[j].data[0])] for j, _ in unary if nodes[j].op == "power"])
        rows = [[j, *map(column.get, nodes[j].args)] for j in self.sums]
        rows += np.repeat(self.products.T, 4, axis=0).tolist()
        rows += np.repeat(self.functions.T, 1 + TANGENTS, axis=0).tolist()
        self.owner = np.array([row[0] for row in rows], dtype=int)
        self._index = np.array([j for row in rows for j in row], dtype=np.int32)
        self._lengths = np.array([len(row) for row in rows], dtype=int)
        self._starts = (np.cumsum(self._lengths) - self._lengths).astype(np.int32)
        self._sum_entries = [c for j in self.sums for c in (1.0, *(-float(c) for c in nodes[j].data[:-1]))]
        self._sum_sides = np.array([float(nodes[j].data[-1]) for j in self.sums])
        self._is_argument = np.isin(np.arange(len(scope)), np.delete(self._index, self._starts))
        self._columns = np.arange(len(scope), dtype=np.int32)
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        options: dict[str, Any] = {"output_flag": False, "presolve": "off", "simplex_scale_strategy": 0}
        options |= {"primal_feasibility_tolerance": TOLERANCE, "dual_feasibility_tolerance": TOLERANCE}
        options |= {"small_matrix_value": 1e-12, "simplex_iteration_limit": 1000 + 3 * len(rows)}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def first_touches(self) -> Array:
        return np.full((self.functions.shape[1], RECENT), np.nan)

    def load(self, box: Box, goal: int, touches: Array, basis: Any) -> None:
        """A column is measured from its point nearest to the best one, in units of its width at most."""
        lo, hi = self.lo, self.hi = np.array(box.lo)[self.scope], np.array(box.hi)[self.scope]
        self._origin = origin = np.clip(self.best, lo, hi)
        self._unit = unit = np.clip(hi - lo, FINEST * (1e-2 + np.abs(origin)), 1 + np.abs(origin))
        parts = self._envelopes(), self._chords_and_tangents(touches)
        entries = np.concatenate([self._sum_entries, *(part[0].ravel() for part in parts)])
        sides = np.array([np.concatenate([self._sum_sides, *(p[i].ravel() for p in parts)]) for i in (1, 2)])
        if len(entries):
            sides -= np.add.reduceat(entries * origin[self._index], self._starts)
            entries *= unit[self._index]
            norms = np.maximum.reduceat(np.abs(entries), self._starts)
            usable = (norms > 0) & (norms < 1e100) & ~np.isnan(sides).any(axis=0)
            self._weight = np.where(usable, 1 / norms, 0)
            entries = np.nan_to_num(entries * np.repeat(self._weight, self._lengths), posinf=0, neginf=0)
            sides *= self._weight
            sides = np.where(usable & (np.abs(sides) < 1e15), sides, [[-np.inf], [np.inf]])
        else:
            self._weight = entries
        ends = (np.array([lo, hi]) - origin) / unit
        ends = np.where(np.abs(ends) < 1e19, ends, [[-np.inf], [np.inf]])
        # With the goal's own bound active, the LP would say nothing of where the relaxation is weak.
        ends[0, self.column[goal]] -= 1
        self._shift = SHIFT * self._is_argument * (1.0 * np.isinf(ends[0]) - np.isinf(ends[1]))
        self._is_one_sided = np.isinf(ends[:, self.owner]) & ~self._is_argument[self.owner]
        n = len(lo)
        self._highs.passModel(
            *(n, len(self._starts), len(entries), 2, 1, 0.0, np.zeros(n), *ends, *sides),
            *(self._starts, self._index, entries, np.zeros(n, dtype=np.int32)),
        )
        if basis is not None:
            self._highs.setBasis(basis)

    def basis(self) -> Any:
        basis = self._highs.getBasis()
        return basis if basis.valid else None

    def minimize(self, j: int, sign: float, seconds_left: Callable[[], float]) -> Solution | None:
        """Of the sign times column j. None if the LP is unbounded, or HiGHS gives up."""
        highs = self._highs
        # The shift itself makes the LP unbounded where a column can run off at no cost.
        for cost in (self._shift.copy(), np.zeros(len(self._shift))):
            cost[j] = sign
            highs.changeColsCost(len(cost), self._columns, cost)
            if (status := self._run(seconds_left)) != _STATUS.kUnbounded:
                break
        if status == _STATUS.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            return Solution(self._planes(np.array(ray), 1.0)) if has_ray else None
        solution = highs.getSolution()
        if status == _STATUS.kUnbounded or not (solution.value_valid and solution.dual_valid):
            return None
        duals, values = np.array(solution.row_dual), self._origin + self._unit * solution.col_value
        prices = np.abs(np.bincount(self.owner, duals * self._weight, len(values)))
        prices = prices + np.abs(solution.col_dual) / self._unit  # Without rows, bincount gives integers.
        return Solution(self._planes(duals, self._unit[j]), values, prices)

    def _run(self, seconds_left: Callable[[], float]) -> Any:
        while True:
            self._highs.setOptionValue(
                "time_limit", self._highs.getRunTime() + min(SLICE, max(0.0, seconds_left()))
            )
            self._highs.run()
            if (status := self._highs.getModelStatus()) != _STATUS.kTimeLimit or seconds_left() <= 0:
                return status

    def _planes(self, duals: Array, unit: float) -> list[list[Any]]:
        weights = -duals * self._weight * unit
        # A trace of the wrong sign on an inequality would meet its infinite end.
        weights[(np.abs(duals) < 1e-14) | ~np.isfinite(weights)] = 0
        weights[: len(self.sums)] *= ~np.where(weights > 0, *self._is_one_sided)[: len(self.sums)]
        first, second = len(self.sums), len(self.sums) + 4 * self.products.shape[1]
        rows = np.flatnonzero(weights)
        planes = []
        for row, k, weight in zip(
            rows.tolist(), self.scope[self.owner[rows]].tolist(), weights[rows].tolist(), strict=True
        ):
            if row < first:
                planes.append([k, weight])
            elif row < second:
                if (weight > 0) == bool((row - first) % 4 >= 2):
                    planes.append([k, weight, *self._corners[row - first].tolist()])
            elif np.isfinite(self._sides[int(weight > 0)][row - second]):
                at = float(self._touches[row - second])
                planes.append([k, weight, at] if (row - second) % (1 + TANGENTS) else [k, weight])
        return planes

    def _envelopes(self) -> tuple[Array, Array, Array]:
        """McCormick's planes: two below each product, and two above."""
        _, a, b = self.products
        s = np.array([self.lo[a], self.hi[a], self.lo[a], self.hi[a]]).T
        t = np.array([self.lo[b], self.hi[b], self.hi[b], self.lo[b]]).T
        self._corners = np.stack([s, t], axis=-1).reshape(-1, 2)
        side, is_below = -s * t, np.array([True, True, False, False])
        entries = np.stack([np.ones_like(s), -t, -s], axis=-1)
        return entries, np.where(is_below, side, -np.inf), np.where(is_below, np.inf, side)

    def _chords_and_tangents(self, touches: Array) -> tuple[Array, Array, Array]:
        own, arg = self.functions
        a, b, near = self.lo[arg, None], self.hi[arg, None], self._origin[arg, None]
        reach = 1 + np.abs(near)
        left, right = np.where(np.isinf(a), near - reach, a), np.where(np.isinf(b), near + reach, b)
        spread = left + (right - left) * np.linspace(0, 1, RECENT + 2)[1:-1]
        at = np.hstack([left, left, right, near, np.where((touches > a) & (touches < b), touches, spread)])
        value, slope = self.evaluate(at), np.full_like(at, np.nan)
        for op, rows in self._groups.items():
            if op == "power":
                slope[rows] = self._exponents * at[rows] ** (self._exponents - 1)
            elif op != "table":
                slope[rows] = FUNCTIONS[op][1](at[rows])
        ranges = zip(own.tolist(), a.ravel().tolist(), b.ravel().tolist(), strict=True)
        bend = np.array([enclose(self.nodes[j], (lo, hi), 2) for j, lo, hi in ranges]).reshape(-1, 2)
        least, most = np.minimum(bend[:, :1], 0), np.maximum(bend[:, 1:], 0)
        far = np.maximum(at - a, b - at) ** 2 / 2
        under = np.where(least < 0, np.where(most > 0, least * far, -np.inf), 0)
        over = np.where(most > 0, np.where(least < 0, most * far, np.inf), 0)
        slope[:, :1] = np.where(np.isfinite(b - a), (value[:, 2:3] - value[:, :1]) / (b - a), np.nan)
        under[:, :1], over[:, :1] = -most * (b - a) ** 2 / 8, -least * (b - a) ** 2 / 8
        offset = value - slope * at
        for row in self._groups.get("table", ()):
            knots, values = map(np.array, self.nodes[own[row]].data)
            rests = (values - slope[row, 0] * knots - offset[row, 0])[(knots > a[row]) & (knots < b[row])]
            under[row, 0], over[row, 0] = rests.min(initial=0), rests.max(initial=0)
        self._touches, self._sides = at.ravel(), ((offset + under).ravel(), (offset + over).ravel())
        return np.stack([np.ones_like(slope), -slope], axis=-1), *self._sides

    def evaluate(self, at: Array) -> Array:
        """Each function at the points in its row."""
        value = np.empty_like(at)
        for op, rows in self._groups.items():
            if op == "table":
                value[rows] = [function_value(self.nodes[self.functions[0, row]], at[row]) for row in rows]
            else:
                value[rows] = at[rows] ** self._exponents if op == "power" else FUNCTIONS[op][0](at[rows])
        return value

    def violations(self, values: Array) -> Array:
        """How far each node is from what its arguments make it."""
        errors = np.zeros(len(values))
        (own, a, b), (function, arg) = self.products, self.functions
        errors[own] = values[own] - values[a] * values[b]
        inside = np.clip(values[arg], self.lo[arg], self.hi[arg])
        errors[function] = values[function] - self.evaluate(inside[:, None])[:, 0]
        return np.nan_to_num(np.abs(errors), nan=1e30, posinf=1e30)


def _table(rows: list[Any], width: int) -> Any:
    return np.array(rows, dtype=int).reshape(-1, width).T
