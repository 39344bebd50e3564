"""The pictures of a report. A config has the same colour in all of them."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hybrid.campaign.record import Record
from hybrid.campaign.report.scores import SHORTEST, Scores
from hybrid.plots.axes import decades, label_decades

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c564b", "#7f7f7f")
DASHES = ("-", "--", ":", "-.")
# A bound beyond this size is left out, like an infinite one.
LARGEST = 1e100


def profiles(scores: Scores, clock: str) -> Figure:
    """The share of runs closed within a time, as in the IbexOpt paper, and within a factor of the fastest."""
    figure = Figure(figsize=(10, 4), layout="constrained")
    by_time, by_factor = figure.subplots(1, 2, sharey=True)
    closed = {
        config: {case: scores.spent(run) for case, run in runs.items() if run.answer.closed}
        for config, runs in scores.attempts.items()
    }
    cases = {case for runs in scores.attempts.values() for case in runs}
    fastest = {case: min(times.get(case, np.inf) for times in closed.values()) for case in cases}
    seconds = {config: sorted(times.values()) for config, times in closed.items()}
    factors = {
        config: sorted(t / fastest[case] for case, t in times.items()) for config, times in closed.items()
    }
    longest = max(scores.charged(run) for runs in scores.attempts.values() for run in runs.values())
    for axes, values, start, end in ((by_time, seconds, SHORTEST, longest), (by_factor, factors, 1.0, 1.0)):
        end = max(10 * start, end, *(1.2 * each[-1] for each in values.values() if each))
        for config, steps in values.items():
            counts = np.array([*range(len(steps) + 1), len(steps)])
            shares = 100 * counts / len(scores.attempts[config])
            axes.plot([start, *steps, end], shares, **_style(scores, config))
        axes.set(xscale="log", xlim=(start, end), ylim=(-2, 102))
        _tidy(axes)
    by_time.set(xlabel=f"seconds of {clock} time", ylabel="% of runs closed")
    by_factor.set(xlabel="time over that of the fastest config")
    handles = [Line2D([], [], **_style(scores, config)) for config in scores.attempts]
    # The names come afterwards, since Matplotlib 3.8 leaves out one that begins with an underscore.
    legend = figure.legend(handles, [""] * len(handles), loc="outside right upper", frameon=False)
    for label, config in zip(legend.get_texts(), scores.attempts, strict=True):
        label.set(text=config, parse_math=False)
    return figure


def convergence(scores: Scores, runs: Sequence[Record]) -> Figure:
    """For one problem: the gap of each run, and how far its best value is from the best of all."""
    figure = Figure(figsize=(5.4, 2.3))
    figure.subplots_adjust(left=0.1, right=0.98, bottom=0.2, top=0.89, wspace=0.3)
    gap, distance = figure.subplots(1, 2, sharex=True)
    curves = []
    for run in runs:
        history = np.array(run.answer.history, dtype=float).reshape(-1, 4)
        seconds, _, lower, upper = np.where(np.abs(history) < LARGEST, history, np.nan).T
        curves.append((run, np.maximum(seconds, 1e-5), upper - lower, -lower if run.maximize else upper))
    ends = [(not run.answer.proven, values[-1]) for run, _, _, values in curves if np.isfinite(values).any()]
    best = min(ends, default=(True, 0.0))[1]
    for run, seconds, gaps, values in curves:
        style = _style(scores, run.config) | {
            "marker": "o",
            "markersize": 3.5,
            "markevery": [-1],
            "alpha": 0.8,
        }
        least = run.options["eps_obj"] / 10  # zero has no place on this scale
        for axes, heights in ((gap, gaps), (distance, values - best)):
            if np.isfinite(heights).any():
                axes.plot(seconds, np.maximum(heights, least), **style)
    for axes, title in ((gap, "gap"), (distance, "distance from the best value")):
        axes.set_title(title, fontsize=9, y=1.0)
        axes.set_xlabel("seconds of wall time", fontsize=8)
        if not axes.lines:
            axes.text(0.5, 0.5, "no finite value", ha="center", color="grey", transform=axes.transAxes)
        axes.set(xscale="log", yscale="log")
        axes.set(xlim=decades(gap.dataLim.intervalx, distance.dataLim.intervalx))
        axes.set(ylim=decades(axes.dataLim.intervaly))
        _tidy(axes)
    return figure


def colour(scores: Scores, config: str) -> str:
    return COLOURS[scores.configs.index(config) % len(COLOURS)]


def rendered(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    # In SVG, text stays text, and the same results give the same file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "hybrid"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(file, format=kind, dpi=150, **({"metadata": _NO_METADATA} if kind == "svg" else {}))
    return file.getvalue()


_NO_METADATA: Any = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def _style(scores: Scores, config: str) -> dict[str, Any]:
    dashes = DASHES[scores.configs.index(config) // len(COLOURS) % len(DASHES)]
    return {"color": colour(scores, config), "linestyle": dashes, "drawstyle": "steps-post"}


def _tidy(axes: Axes) -> None:
    axes.grid(alpha=0.25)
    axes.tick_params(labelsize=8)
    label_decades(axes)
