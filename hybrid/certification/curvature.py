"""The hints of a second-order step: multipliers, a centre, terms that make the Lagrangian convex, a factor.

Everything is measured in units of the box's widths.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls

from hybrid.certification.estimates import Array, linearize
from hybrid.certification.relaxation import Relaxation
from hybrid.verification.lifting import Lifted
from hybrid.verification.ranges import ENTIRE
from hybrid.verification.rules import Box
from hybrid.verification.taylor import MOST_ENTRIES, derivatives

MOST_VARIABLES = 80  # The factor is dense.
MOST_NODES = 2000  # So is the matrix of their slopes.
# The quadratic programs are made strictly convex by this share of their scale.
PROXIMAL = 1e-6
# The square of an equality gets so many times the largest curvature, which outweighs any across it.
PENALTY = 100
NEWTON_STEPS = 4


class Point(NamedTuple):
    x: Array
    multipliers: Array  # of the columns; the goal's is 1
    value: float  # of the model that was minimized


class Curvature:
    def __init__(self, lifted: Lifted, relaxation: Relaxation, goal: int) -> None:
        self._lp = lp = relaxation
        self._goal = lp.column[goal]
        self._variables = np.array([j for j, node in enumerate(lp.nodes) if node.op == "variable"], dtype=int)
        is_variable = [node.op == "variable" for node in lp.nodes]
        linear = [j for j in lp.sums if all(is_variable[lp.column[k]] for k in lp.nodes[j].args)]
        self._is_linear = np.isin(np.arange(len(lp.nodes)), linear)
        self._limits = np.array([lifted.ranges.get(k, ENTIRE) for k in lp.scope.tolist()]).T
        constraints = {lp.column[k] for k in lifted.constraints if k in lp.column}
        self._rows = np.array(sorted((constraints | set(linear)) - {self._goal, *self._variables}), dtype=int)
        self._program = [(node, [lp.column[k] for k in node.args]) for node in lp.nodes]

    def step(self, box: Box, start: Array) -> list[Any] | None:
        """None unless the step promises a better bound than the box has."""
        lp = self._lp
        self._lo, self._hi = lo, hi = np.array(box.lo)[lp.scope], np.array(box.hi)[lp.scope]
        self._free = free = self._variables[(hi > lo)[self._variables]]
        self._widths = widths = np.where(np.isfinite(hi - lo), hi - lo, 1 + np.abs(start))[free]
        if (
            not 0 < len(free) <= MOST_VARIABLES
            or len(lo) > MOST_NODES
            or len(free) * len(box.lo) > MOST_ENTRIES
        ):
            return None
        holds_best = ((lo <= lp.best) & (lp.best <= hi))[free].all()
        multipliers = np.zeros(len(lo))
        multipliers[self._goal] = 1
        point = self._minimize(Point(np.clip(lp.best if holds_best else start, lo, hi), multipliers, 0), 0.0)
        if point is None or point.value <= lo[self._goal]:
            return None
        nodes = lp.scope[free].tolist()
        least = self._least_hessian(box, nodes, point)
        if least is None:
            return None
        is_curved = least.any(axis=1)
        squares = self._square_equalities(least, is_curved, point)
        # What still keeps the Hessian from being semidefinite is made up for by (x − lo)(x − hi).
        lack = max(0.0, -np.linalg.eigvalsh(least)[0]) / 2
        lack = is_curved * lack * (lack > 1e-14 * np.abs(least).max())
        if lack.any():
            squares[free] = lack / widths**2
            loss = squares[free[is_curved]] @ ((point.x - lo) * (hi - point.x))[free[is_curved]]
            point = self._minimize(point, lack) if point.value - loss > lo[self._goal] else None
            if point is None or point.value <= lo[self._goal]:
                return None
        spectrum, vectors = np.linalg.eigh((least + np.diag(2 * lack))[np.ix_(is_curved, is_curved)])
        factor = np.zeros((len(spectrum), len(free)))
        factor[:, is_curved] = np.linalg.qr(np.sqrt(np.maximum(spectrum, 0))[:, None] * vectors.T, mode="r")
        factor /= widths
        if not (np.isfinite(factor).all() and np.isfinite(squares).all()):
            return None
        centre = [list(pair) for pair in zip(nodes, point.x[free].tolist(), strict=True)]
        return ["taylor", self._weights(point.multipliers, squares), centre, factor.tolist()]

    def _least_hessian(self, box: Box, nodes: list[int], point: Point) -> Array | None:
        """A matrix that each Hessian in the box exceeds by a diagonally dominant one."""
        found = derivatives(box, self._weights(point.multipliers), {k: box[k] for k in nodes}, order=2)
        if found is None:
            return None
        scale = np.outer(self._widths, self._widths)
        middle = np.array([[float(e) for e in row] for row in found[1]]) * scale
        radius = np.array([[float(e.rad()) for e in row] for row in found[1]]) * scale
        least = (middle + middle.T) / 2 - np.diag((radius + np.abs(middle - middle.T) / 2).sum(axis=1))
        return least if (np.abs(least) < 1e100).all() else None

    def _square_equalities(self, hessian: Array, is_curved: Any, point: Point) -> Array:
        """A linear equality's square is all but zero in the box. Adds its curvature to the Hessian."""
        normals = linearize(self._program, point.x, self._free)[1] * self._widths
        lengths = np.linalg.norm(normals, axis=1)
        is_flat = (
            self._is_linear & np.isfinite(self._limits).all(axis=0) & ~normals[:, ~is_curved].any(axis=1)
        )
        is_flat &= (self._hi - self._lo < 1e-3 * lengths) & (lengths > 1e-50) & (lengths < 1e50)
        squares = np.where(is_flat, PENALTY * np.abs(hessian).max() / lengths**2, 0)
        hessian += 2 * normals[is_flat].T * squares[is_flat] @ normals[is_flat]
        return squares

    def _weights(self, multipliers: Array, squares: Array | None = None) -> list[list[Any]]:
        squares = np.zeros(len(multipliers)) if squares is None else squares
        used = np.flatnonzero((multipliers != 0) | (squares != 0))
        return [[int(self._lp.scope[j]), float(multipliers[j]), float(squares[j])] for j in used]

    def _minimize(self, point: Point, lack: Any) -> Point | None:
        """Newton's method on the goal plus lack × (x − lo)(x − hi), within the box and the constraints."""
        free, widths, rows = self._free, self._widths, self._rows
        lo, hi = np.where(self._is_linear, [self._lo, self._hi], self._limits)[:, rows]
        x, multipliers, value = point
        for _ in range(NEWTON_STEPS):
            values, jacobian, hessian = linearize(self._program, x, free, multipliers)
            jacobian *= widths
            left, right = (self._lo - x)[free] / widths, (self._hi - x)[free] / widths
            gradient = jacobian[self._goal] - np.nan_to_num(lack * (left + right))
            hessian = hessian * np.outer(widths, widths) + 2 * lack * np.eye(len(free))
            normals = np.vstack([jacobian[rows], -jacobian[rows], np.eye(len(free)), -np.eye(len(free))])
            room = np.concatenate([hi - values[rows], values[rows] - lo, right, -left])
            solved = _quadratic_program(hessian, gradient, normals, room)
            if solved is None:
                return None
            move, duals = solved
            x, multipliers = x.copy(), multipliers.copy()
            x[free] = np.clip(x[free] + move * widths, self._lo[free], self._hi[free])
            multipliers[rows] = duals[: len(rows)] - duals[len(rows) : 2 * len(rows)]
            value = (
                values[self._goal]
                + np.nan_to_num(lack * left * right).sum()
                + (gradient + hessian @ move / 2) @ move
            )
            if np.abs(move).max() < 1e-4 or (value <= self._lo[self._goal] and np.abs(move).max() < 0.1):
                break
        return (
            Point(x, multipliers, value)
            if np.isfinite(multipliers).all() and np.isfinite(x[free]).all()
            else None
        )


def _quadratic_program(
    hessian: Array, gradient: Array, normals: Array, room: Array
) -> tuple[Array, Array] | None:
    """The d with normals @ d <= room that minimizes a convex quadratic near the given one, and its duals.

    It is a least-distance problem, which nonnegative least squares solves (Lawson and Hanson, chapter 23).
    """
    scale = max(np.abs(hessian).max(), np.abs(gradient).max())
    if not (
        0 < scale < 1e100
        and np.isfinite(hessian).all()
        and np.isfinite(gradient).all()
        and np.isfinite(normals).all()
    ):
        return None
    spectrum, vectors = np.linalg.eigh(hessian / scale)
    inverse_root = vectors / np.sqrt(np.abs(spectrum) + PROXIMAL)
    newton = -inverse_root @ (inverse_root.T @ gradient / scale)
    used = np.flatnonzero(np.isfinite(room) & normals.any(axis=1))
    rows = normals[used] @ inverse_root
    lengths = np.linalg.norm(rows, axis=1)
    excess = (normals[used] @ newton - room[used]) / lengths
    duals, size = np.zeros(len(room)), excess.max(initial=0)
    if size == 0:
        return newton, duals
    system = np.vstack([-rows.T / lengths, excess / size])
    if not np.isfinite(system).all():
        return None
    try:
        weights, residual = nnls(system, np.eye(len(system))[-1])
    except RuntimeError:
        return None
    if residual < 1e-7:
        return None
    duals[used] = weights * size / residual**2 / lengths
    return newton - inverse_root @ (rows.T @ duals[used]), duals * scale
