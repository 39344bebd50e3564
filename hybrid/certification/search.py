"""A branch and bound that knows its target, and uses only the checker's rules."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from hybrid.certification.branching import Brancher
from hybrid.certification.curvature import Curvature
from hybrid.certification.estimates import Array, below
from hybrid.certification.propagation import LoggedBox, users_of
from hybrid.certification.relaxation import Relaxation, Solution
from hybrid.certification.tree import Branch, Spool
from hybrid.verification.lifting import Lifted
from hybrid.verification.proof import MOST_RANGES

DEEPEST = 2000  # Beyond this, splitting has run into something that it cannot resolve.
BYTES_PER_NODE, BYTES_PER_BOX = 80, 2000  # of an open box
# Sweeps of propagation before each LP, and rounds of both. What the root gains serves every box.
SWEEPS, ROOT_SWEEPS, ROUNDS, ROOT_ROUNDS = 4, 20, 3, 30
# Bounding the variables by LP has paid if it gains so many halvings of each. One box may take this share
# of the time for it.
WORTHWHILE, TIGHTENING_SHARE = 0.5, 0.25


class Split(NamedTuple):
    """How a box came from its parent, whose LP had this value and lay at this distance from the box."""

    column: int
    side: int
    distance: float
    value: float


@dataclass(slots=True, eq=False)
class Open:
    box: LoggedBox
    branch: Branch
    touches: Array  # where the tangents lie
    basis: Any = None
    depth: int = 0
    split: Split | None = None


class Backoff:
    """Skips a costly step the more often, the less it has paid of late."""

    def __init__(self, fair_rate: float, power: int) -> None:
        self._fair_rate, self._power, self._rate, self._wait = fair_rate, power, 1.0, 0

    def is_due(self) -> bool:
        self._wait -= 1
        return self._wait < 0

    def note(self, success: float) -> None:
        self._rate = 0.9 * self._rate + 0.1 * success
        self._wait = int(min(30, self._fair_rate / (self._rate + 1e-9)) ** self._power)


class Search:
    """Shows that the node `goal` is at least `target` in a box, by the given constraints."""

    def __init__(
        self,
        lifted: Lifted,
        goal: int,
        constraints: list[int],
        target: float,
        best: Array,
        spool: Spool,
        memory: int,
    ) -> None:
        self._goal, self._target, self._spool = goal, target, spool
        scope = below(lifted, [goal, *constraints])
        self._users = users_of(lifted, scope)
        self._lp = lp = Relaxation(lifted, scope, best[scope])
        self._brancher, self._curvature = Brancher(lp), Curvature(lifted, lp, goal)
        self._tightening, self._second_order = Backoff(0.5, 2), Backoff(0.1, 1)
        arguments = lp.scope[[*lp.products[1:].ravel(), *lp.functions[1]]].tolist()
        self._variables = [lp.column[k] for k in below(lifted, arguments) if lifted.nodes[k].op == "variable"]
        self._arguments = sorted(
            {lp.column[k] for k in arguments if lifted.nodes[k].op == "sum"} | {*self._variables}
        )
        self._most_open = memory // (BYTES_PER_NODE * len(lifted.nodes) + BYTES_PER_BOX) + 1
        self._deepest = min(DEEPEST, MOST_RANGES // (len(lifted.nodes) + 100) // 2)
        self._queue: list[tuple[float, int, Open]] = []
        self._serial = count()
        self._seconds_left: Callable[[], float] = lambda: math.inf
        self.boxes = 0

    def start(self, box: LoggedBox) -> Branch:
        """The root of the proof. The part of the box above the target closes at once."""
        root = rest = Branch(box.lo[self._goal])
        if self._target < math.inf:
            root = Branch(rest.bound)
            self._spool.fill(root, [["split", self._goal, ">=", self._target]], (Branch(self._target), rest))
        part = box.part(self._goal, -math.inf, self._target)
        part.moved.update(self._users)
        self._push(Open(part, rest, self._lp.first_touches()))
        return root

    @property
    def is_over(self) -> bool:
        return not 0 < len(self._queue) <= self._most_open

    def advance(self, seconds_left: Callable[[], float], boxes: float = math.inf) -> None:
        self._seconds_left = seconds_left
        while not self.is_over and self.boxes < boxes and seconds_left() > 0:
            item = heapq.heappop(self._queue)[2]
            solution = self._settle(item)
            self._learn(item)
            self._branch(item, solution)
            self.boxes += 1

    def _push(self, item: Open) -> None:
        heapq.heappush(self._queue, (item.branch.bound, next(self._serial), item))

    def _is_closed(self, box: LoggedBox) -> bool:
        return box.empty or box.lo[self._goal] >= self._target

    def _is_done(self, box: LoggedBox) -> bool:
        return self._is_closed(box) or self._seconds_left() <= 0

    def _settle(self, item: Open) -> Solution | None:
        """Narrows the box for as long as that pays. Returns the last solution of its LP."""
        box, lp, is_root, solution = item.box, self._lp, item.depth == 0, None
        enough = (1 - TIGHTENING_SHARE) * self._seconds_left()
        for _ in range(ROOT_ROUNDS if is_root else ROUNDS):
            box.contract(self._users, ROOT_SWEEPS if is_root else SWEEPS, lambda: self._seconds_left() <= 0)
            if self._is_done(box):
                break
            gap = self._target - box.lo[self._goal]
            lp.load(box, self._goal, item.touches, item.basis)
            solution = self._bound(box, lp.column[self._goal], 1)
            values = None if solution is None else solution.values
            if is_root:  # It may take long, and what it has gained must outlast Ctrl-C.
                self._keep(item)
            if values is not None and not self._is_done(box):
                item.basis = lp.basis()
                item.touches = np.column_stack([values[lp.functions[1]], item.touches[:, :-1]])
                if self._second_order.is_due():
                    if step := self._curvature.step(box, values):
                        box.take(step)
                    self._second_order.note(self._is_closed(box))
            halvings = 0.0
            if is_root:
                halvings = self._tighten(box, values, self._arguments, enough)
            elif values is not None and not self._is_done(box) and self._tightening.is_due():
                halvings = self._tighten(box, values, self._variables, enough)
                self._tightening.note(min(1, halvings / (len(self._variables) or 1) / WORTHWHILE))
            if halvings < 1 and not self._target - box.lo[self._goal] < gap / 2:
                break
        return solution

    def _bound(self, box: LoggedBox, column: int, sign: float) -> Solution | None:
        solution = self._lp.minimize(column, sign, self._seconds_left)
        if solution is not None:
            box.take(["combine", solution.planes])
        return solution

    def _tighten(self, box: LoggedBox, values: Array | None, columns: list[int], enough: float) -> float:
        """Bounds each column by LP, unless a solution was seen near that end. Returns the halvings."""
        lo, hi = self._lp.lo[columns], self._lp.hi[columns]
        least, most = (hi, lo) if values is None else (values[columns], values[columns])
        margin = np.maximum(0.05 * np.minimum(hi - lo, 1e30), 1e-9 * np.minimum(np.abs(lo), np.abs(hi)))
        for i, column in enumerate(columns):
            for sign in (1, -1):
                if self._is_closed(box):
                    return math.inf
                if (least[i] - lo[i] if sign > 0 else hi[i] - most[i]) > margin[
                    i
                ] and self._seconds_left() >= enough:
                    solution = self._bound(box, column, sign)
                    if solution is not None and solution.values is not None:
                        found = solution.values[columns]
                        least, most = np.minimum(least, found), np.maximum(most, found)
        widths = np.subtract(box.hi, box.lo)[self._lp.scope[columns]]
        return float(np.minimum(np.nan_to_num(np.log2((hi - lo) / widths)), 3).sum())

    def _learn(self, item: Open) -> None:
        if (split := item.split) is not None:
            reached = self._target if self._is_closed(item.box) else item.box.lo[self._goal]
            self._brancher.learn(split.column, split.side, split.distance, max(0.0, reached - split.value))

    def _keep(self, item: Open) -> None:
        """Makes the box a leaf. Its bound rises only once the steps that prove it are in place."""
        self._spool.fill(item.branch, item.box.steps)
        item.branch.bound = math.inf if item.box.empty else item.box.lo[self._goal]

    def _branch(self, item: Open, solution: Solution | None) -> None:
        box, lp, choice = item.box, self._lp, None
        if not self._is_closed(box) and item.depth < self._deepest:
            choice = self._brancher.choose(np.array(box.lo)[lp.scope], np.array(box.hi)[lp.scope], solution)
        if choice is None:
            self._keep(item)
            return
        column, point = choice
        k, parts = int(lp.scope[column]), (Branch(box.lo[self._goal]), Branch(box.lo[self._goal]))
        self._spool.fill(item.branch, [*box.steps, ["split", k, "<=", point]], parts)
        for side, ends in enumerate([(-math.inf, point), (point, math.inf)]):
            child = Open(box.part(k, *ends), parts[side], item.touches, item.basis, item.depth + 1)
            if solution is not None and (values := solution.values) is not None and lp.nodes[column].whole:
                distance = child.box.lo[k] - values[column] if side else values[column] - child.box.hi[k]
                child.split = Split(column, side, distance, values[lp.column[self._goal]])
            self._push(child)
