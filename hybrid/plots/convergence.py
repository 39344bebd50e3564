"""Both bounds, and the gap between them, against time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hybrid.options import Mode
from hybrid.result import Result
from interval.search import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {Mode.INTERVAL: "#0072b2", Mode.HYBRID: "#d55e00", Mode.EVOLUTION: "#009e73"}
# A bound beyond this size is left out, like an infinite one: axes overflow on it.
LARGEST = 1e100


def draw_convergence(bounds: "Axes", gap: "Axes", results: Sequence[Result]) -> None:
    """The results are of one problem. Each mode has its colour."""
    from hybrid.plots.axes import decades, label_decades

    shown: list[Array] = []
    for result in results:
        history = np.array(result.history, dtype=float)
        seconds, _, lower, upper = np.where(np.abs(history) < LARGEST, history, np.nan).T
        mode = result.settings.mode
        style: dict[str, Any] = {"color": COLOURS[mode], "drawstyle": "steps-post", "alpha": 0.8}
        style |= {"marker": "o", "markersize": 4, "markevery": [-1]}
        for side, values, dashes in (("upper", upper, "-"), ("lower", lower, "--")):
            if len(finite := values[np.isfinite(values)]):
                bounds.plot(seconds, values, linestyle=dashes, label=f"{mode}, {side} bound", **style)
                shown.append(finite)
        if result.x is not None and np.isnan([lower, upper]).all() and abs(result.fun) < LARGEST:
            rows = [(row["seconds"], row["best"]) for row in result.statistics.get("logbook", ())]
            times, estimates = np.array([*rows, (result.seconds, result.fun)]).T
            bounds.plot(times, estimates, linestyle=":", label=f"{mode}, estimate", **style)
            shown.append(estimates[np.isfinite(estimates)])
        if (upper > lower).any():
            gap.plot(seconds, np.where(upper > lower, upper - lower, np.nan), **style)

    for axes, label in ((bounds, "objective"), (gap, "gap")):
        axes.set(xlabel="seconds", ylabel=label)
        axes.grid(alpha=0.25)
        if axes.lines:
            axes.set(xscale="log", xlim=decades(bounds.dataLim.intervalx))
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "no finite value", ha="center", color="grey", transform=axes.transAxes)
    if gap.lines:
        gap.set(yscale="log", ylim=decades(gap.dataLim.intervaly))
    for axes in (bounds, gap):
        label_decades(axes)
    if shown:
        lines = {str(line.get_label()): line for line in bounds.lines}
        bounds.legend(lines.values(), lines.keys(), fontsize="small", loc="best")
        # An offset is hard to read, and is printed where the title stands.
        bounds.yaxis.set_major_formatter("{x:.15g}")
        _leave_out_wild_starts(bounds, shown)


def _leave_out_wild_starts(axes: "Axes", curves: list[Array]) -> None:
    """A first bound can be so far off that all the others would look like one line."""
    ends = [float(curve[-1]) for curve in curves]
    reach = 5 * max(max(ends) - min(ends), min(map(abs, ends)), 1.0)
    low, high = axes.get_ylim()
    if low < min(ends) - reach or high > max(ends) + reach:
        values = np.clip(np.concatenate(curves), min(ends) - reach, max(ends) + reach)
        margin = 0.05 * np.ptp(values)
        axes.set_ylim(values.min() - margin, values.max() + margin)
