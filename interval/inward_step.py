"""A short step to a small margin inside the constraints' tangent planes, by a sparse linear program."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interval.polling import poll_now
from interval.sparse import Array, SparseProgram

# The program is scaled so that the worst violation is 1. Its tolerances then shrink with that, as in
# iterative refinement (Gleixner, Steffy and Wolter). The next three figures are in that unit.
LEAST_MARGIN = 1e-3  # well above the solver's tolerance
LONGEST_STEP = 1e6
REWARD = 1e4  # for a unit of margin, where a unit of step costs 1
# The solver returns after so many iterations, so that the time limit and Ctrl-C are seen.
SLICE = 500
# A program that needs more iterations than this for each row is too ill-conditioned to give a useful step.
ITERATIONS_PER_ROW = 3


class Step(NamedTuple):
    """`tight` marks the inequalities in which no margin could be had: they are implicit equalities."""

    x: Array
    tight: NDArray[np.bool_]


def inward_step(
    model: SparseProgram,
    box: Array,
    x: Array,
    values: Array,
    caution: float,
    seconds_left: Callable[[], float],
) -> Step | None:
    """`values` encloses the functions at x. A margin is at least `caution` times its row's rounding error."""
    rows, columns = model.jacobian_pattern
    count, free = len(values), box[:, 0] < box[:, 1]
    scales = np.maximum(1.0, np.abs(x)) * free
    slopes = model.jacobian(x) * scales[columns]
    if not (np.isfinite(values).all() and np.isfinite(slopes).all()):
        return None
    lengths = np.zeros(count)
    np.maximum.at(lengths, rows, np.abs(slopes))
    noise = np.ptp(values, axis=1) + 2**-53 * np.bincount(
        rows, np.abs(slopes * (x / np.maximum(1.0, np.abs(x)))[columns]), count
    )
    room = (model.ranges - model.precise_values(x)[:, None]) / lengths[:, None]
    half_band = np.ptp(model.ranges, axis=1) / 2 / lengths
    margins = np.minimum(caution * noise / lengths, half_band)
    movable = (lengths > 0) & np.isfinite(model.ranges).any(axis=1)
    unit = np.max(np.maximum(room[:, 0], -room[:, 1]) + margins, where=movable, initial=0.0)
    if not 0 < unit < np.inf:
        return None
    room, margins = room / unit, np.maximum(margins / unit, np.minimum(LEAST_MARGIN, half_band / unit / 2))
    kept = movable & (np.minimum(-room[:, 0], room[:, 1]) < LONGEST_STEP)

    # A band always has an inside, so its margin is a must. That of an inequality is a column with a reward.
    band = np.isfinite(model.ranges).all(axis=1)
    room[band] += margins[band, None] * [1, -1]
    room[band, 1] = np.maximum(room[band, 0], room[band, 1])
    soft = np.flatnonzero(kept & ~band)
    entries = kept[rows] & (slopes != 0)
    row, column, slope = rows[entries], columns[entries], (slopes / lengths[rows])[entries]
    reach = np.where(free[:, None], np.abs(box - x[:, None]) / (unit * scales[:, None]), 0.0)
    n = len(x)
    solution = _minimize(
        costs=np.concatenate([np.ones(2 * n), np.full(len(soft), -REWARD)]),
        upper=np.concatenate([np.minimum(reach, LONGEST_STEP).T.ravel(), margins[soft]]),
        rows=(np.cumsum(kept) - 1)[np.concatenate([row, row, soft])],
        columns=np.concatenate([column, n + column, 2 * n + np.arange(len(soft))]),
        coefficients=np.concatenate([-slope, slope, np.where(np.isfinite(model.ranges[soft, 1]), 1.0, -1.0)]),
        ranges=room[kept],
        seconds_left=seconds_left,
    )
    if solution is None:
        return None
    down, up, gained = np.split(solution, [n, 2 * n])
    moved = np.clip(x + (up - down) * unit * scales, *box.T)
    for side, step in enumerate((down - up, up - down)):
        moved = np.where(step >= reach[:, side] - 1e-7, box[:, side], moved)
    tight = np.zeros(count, dtype=bool)
    tight[soft] = gained < margins[soft] / 100
    return Step(moved, tight) if np.isfinite(moved).all() else None


def _minimize(
    costs: Array,
    upper: Array,
    rows: NDArray[np.intp],
    columns: NDArray[np.intp],
    coefficients: Array,
    ranges: Array,
    seconds_left: Callable[[], float],
) -> Array | None:
    """The columns lie between 0 and `upper`."""
    try:
        import highspy
    except ImportError:  # The step is only a hint, and no reason to lose a solve.
        return None

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "threads": 1, "solver": "simplex", "simplex_iteration_limit": SLICE}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    order = np.argsort(columns, kind="stable")
    starts = np.searchsorted(columns[order], np.arange(len(costs) + 1)).astype(np.int32)
    columnwise, minimize = 1, 1
    status = highs.passModel(
        *(len(costs), len(ranges), len(rows), columnwise, minimize, 0.0, costs, np.zeros(len(costs)), upper),
        *(*ranges.T.copy(), starts, rows[order].astype(np.int32), coefficients[order]),
        np.zeros(len(costs), dtype=np.int32),
    )
    if status == highspy.HighsStatus.kError:
        return None
    # HiGHS keeps one pool for each calling thread, and refuses to run on a pool of another size.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        for _ in range(2 + ITERATIONS_PER_ROW * len(ranges) // SLICE):
            poll_now()
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds_left())
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(highs.getSolution().col_value) if solved else None
