"""From a good individual to a local minimum just inside the constraints, by SciPy's local solvers."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from evolution.landscape import Array, Landscape, Mask

ITERATIONS = 100
# SLSQP is dense, and holds the GIL for a time that grows with the cube of the size.
LARGEST_CONSTRAINED = 250
# Of constraints times free variables. At this size, one iteration of SLSQP takes about half a second.
LARGEST_JACOBIAN = 250_000
# The derivatives come as a dense array over all variables, fixed ones too. This many fill 160 MB.
MOST_DERIVATIVES = 20_000_000
# A rough minimum is refined if it misses the constraints, and the value to beat, by no more than this.
PROMISING = 1e-4
# How far inside a constraint to land, relative to the size of its terms. Rounding decides which one holds.
MARGINS = (1e-15, 1e-13, 1e-11)
# SLSQP's exit modes for more equalities than variables, and for dependent ones.
TOO_MANY_EQUALITIES = 2
OVERDETERMINED = (TOO_MANY_EQUALITIES, 6, 7)


@contextmanager
def _ignoring_clipped_steps() -> Iterator[None]:
    """Older SciPy warns when its own step leaves the bounds by a rounding error.

    This adds and removes one filter. `catch_warnings` swaps the whole list, which is not safe beside threads.
    """
    filters: Any = warnings.filters
    entry = ("ignore", re.compile("Values in x were outside bounds"), RuntimeWarning, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the filters have been reset
            filters.remove(entry)


def polish(landscape: Landscape, start: Array, cutoff: float = math.inf) -> Array:
    """Points (k × n) at a local minimum near `start`, integers unchanged. They may be infeasible.

    A minimum well above `cutoff` is left rough.
    """
    fixed = np.column_stack([start, start])
    landscape = replace(landscape, domain=np.where(landscape.integer[:, None], fixed, landscape.domain))
    if not np.isfinite(start).all() or not _has_workable_size(landscape):
        return start[None]
    with np.errstate(all="ignore"):
        x, exit_mode = LocalProblem(landscape, start).solve(as_bands=False)
        if not len(landscape.ranges):
            return x[None]
        if exit_mode not in OVERDETERMINED and not _is_promising(landscape, x, cutoff):
            return x[None]
        # The best point lies on an edge of each equality's band, lower than its middle by eps × |multiplier|.
        refined, _ = LocalProblem(landscape, x).solve(as_bands=True)
        if _is_promising(landscape, refined, cutoff):
            x = refined
        return np.array([step_inside(landscape, x, margin) for margin in MARGINS])


def _has_workable_size(landscape: Landscape) -> bool:
    variables, constraints = len(landscape.domain), len(landscape.ranges)
    free = int(np.count_nonzero(landscape.domain[:, 0] < landscape.domain[:, 1]))
    # Differences need a point for each variable.
    rows = 1 + constraints + (variables if landscape.jacobian is None else 0)
    if free == 0 or rows * variables > MOST_DERIVATIVES:
        return False
    return not constraints or (free <= LARGEST_CONSTRAINED and constraints * free <= LARGEST_JACOBIAN)


def _is_promising(landscape: Landscape, x: Array, cutoff: float) -> bool:
    values = landscape.values(x)
    low, high = landscape.ranges.T
    near = (low - PROMISING <= values[1:]) & (values[1:] <= high + PROMISING)
    return bool(near.all() and values[0] <= cutoff + PROMISING * max(1.0, abs(cutoff)))


def step_inside(landscape: Landscape, x: Array, margin: float) -> Array:
    """Gauss-Newton steps that bring each constraint at least `margin` inside its range."""
    low, high = landscape.ranges.T
    x_low, x_high = landscape.domain.T
    slopes = np.nan_to_num(landscape.slopes(x)[1:], posinf=0.0, neginf=0.0)
    room = np.minimum(margin * np.maximum(1.0, np.abs(slopes) @ np.abs(x)), (high - low) / 2)
    held = np.zeros(len(low), dtype=bool)
    free = x_low < x_high
    for _ in range(6):
        bodies = landscape.values(x)[1:]
        miss = np.clip(bodies, low + room, high - room) - bodies
        if not np.isfinite(miss).all() or (np.abs(miss) <= room / 2).all():
            break
        held |= miss != 0
        step = np.zeros_like(x)
        try:
            step[free] = np.linalg.lstsq(slopes[held][:, free], miss[held], rcond=None)[0]
        except np.linalg.LinAlgError:
            break
        if not np.isfinite(x + step).all():
            break
        free &= (x_low <= x + step) & (x + step <= x_high)
        x = np.clip(x + step, x_low, x_high)
    return x


class LocalProblem:
    """A landscape in its free variables, scaled at `start` so that steps and slopes are of order 1."""

    def __init__(self, landscape: Landscape, start: Array) -> None:
        self._landscape = landscape
        self._start = start
        self._low, self._high = landscape.domain.T
        self._free = self._low < self._high
        # Powers of two, so that a scaled bound maps back onto the bound itself.
        self._unit = np.exp2(np.floor(np.log2(np.maximum(1.0, np.abs(start[self._free])))))
        self._known_values: tuple[bytes, Array] = (b"", start)
        self._known_slopes: tuple[bytes, Array] = (b"", start)
        self._z0 = start[self._free] / self._unit
        self._weights = 1 / np.maximum(1.0, np.abs(self._slopes(self._z0)).max(axis=1))

    def solve(self, as_bands: bool) -> tuple[Array, int]:
        """The last iterate and SciPy's exit mode. An equality is two inequalities if `as_bands`."""
        from scipy.optimize import Bounds, minimize

        low, high = self._landscape.ranges.T
        exact = np.isfinite(low) & np.isfinite(high) & (not as_bands)
        if np.count_nonzero(exact) > len(self._z0):
            # SLSQP would write past its workspace before it said so, and that aborts the process.
            return self._start, TOO_MANY_EQUALITIES
        constraints = [
            self._constraint(kind, rows, sign, edge)
            for kind, rows, sign, edge in (
                ("eq", exact, 1.0, (low + high) / 2),
                ("ineq", np.isfinite(low) & ~exact, 1.0, low),
                ("ineq", np.isfinite(high) & ~exact, -1.0, high),
            )
            if rows.any()
        ]
        options = {"maxiter": ITERATIONS, "ftol": 1e-15 if as_bands or not constraints else 1e-11}
        with _ignoring_clipped_steps():
            result = minimize(
                lambda z: self._weights[0] * self._values(z)[0],
                self._z0,
                jac=lambda z: self._weights[0] * self._slopes(z)[0],
                method="SLSQP" if constraints else "L-BFGS-B",
                bounds=Bounds(*self._landscape.domain[self._free].T / self._unit),
                constraints=constraints,
                options=options if constraints else options | {"gtol": 1e-12},
            )
        return self._point(result.x) if np.isfinite(result.x).all() else self._start, result.status

    def _constraint(self, kind: str, rows: Mask, sign: float, edge: Array) -> dict[str, object]:
        index = 1 + np.flatnonzero(rows)
        factor, edge = sign * self._weights[index], edge[index - 1]
        return {
            "type": kind,
            "fun": lambda z: factor * (self._values(z)[index] - edge),
            "jac": lambda z: factor[:, None] * self._slopes(z)[index],
        }

    def _point(self, z: Array) -> Array:
        x = self._start.copy()
        x[self._free] = np.where(np.isfinite(z), z, self._z0) * self._unit
        point: Array = np.minimum(np.maximum(x, self._low), self._high)
        return point

    def _values(self, z: Array) -> Array:
        if self._known_values[0] != z.tobytes():
            values = self._landscape.values(self._point(z))
            # A huge finite value makes a line search step back, where a NaN would end it.
            self._known_values = z.tobytes(), np.where(np.isfinite(values), values, 1e30)
        return self._known_values[1]

    def _slopes(self, z: Array) -> Array:
        if self._known_slopes[0] != z.tobytes():
            slopes = self._landscape.slopes(self._point(z))[:, self._free] * self._unit
            self._known_slopes = z.tobytes(), np.where(np.isfinite(slopes), slopes, 0.0)
        return self._known_slopes[1]
