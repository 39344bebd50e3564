"""The tables that the terminal and the page both show, as text."""

import textwrap
from bisect import bisect
from collections import Counter
from itertools import combinations, pairwise
from typing import NamedTuple

from hybrid.campaign.report.scores import (
    BOXES_SHIFT,
    NEAR,
    NEAR_IN_GAPS,
    SECONDS_SHIFT,
    SHORTEST,
    Scores,
    geometric_mean,
    seeks_bounds,
)

# The classes of Table 1 in the IbexOpt paper.
LOSSES = (0.1, 0.5, 2, 10, 100)
CAPTION_WIDTH = 100

_OTHER_GAPS = (
    f"The margin is never less than the gap that a run was to close, nor more than {NEAR_IN_GAPS} times that."
)


class Table(NamedTuple):
    """The first `labels` columns hold names, and the rest numbers."""

    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1

    def __str__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]

        def aligned(k: int, cell: str) -> str:
            return cell.ljust(widths[k]) if k < self.labels else cell.rjust(widths[k])

        return "\n".join(
            "  ".join(aligned(k, cell) for k, cell in enumerate(line)).rstrip() for line in lines
        )

    def with_caption(self) -> str:
        caption = textwrap.fill(f"{self.title}. {self.note}", CAPTION_WIDTH)
        return f"{caption}\n{self}"


def figure(value: float | None) -> str:
    """To three digits, but without an exponent for a large number."""
    return "-" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def comparisons(scores: Scores) -> list[Table]:
    return [
        table for table in (_summary(scores), _values(scores), _times(scores), _losses(scores)) if table.rows
    ]


def _summary(scores: Scores) -> Table:
    rows = [
        [score.config, *map(str, score[1:-2]), figure(score.seconds), figure(score.boxes)]
        for score in map(scores.score, scores.configs)
    ]
    return Table(
        "Configs",
        f"Seconds and boxes are geometric means, shifted by {SECONDS_SHIFT:g} s and {BOXES_SHIFT:g} boxes, "
        "over the runs that every config with bounds has made. A run that is not closed counts as its time "
        f"limit. A run has the best value if it is within {NEAR:g} of the best that any run has proven. "
        + _OTHER_GAPS,
        [
            "config",
            "runs",
            "closed",
            "with a point",
            "best value",
            "failed",
            "unsupported",
            "seconds",
            "boxes",
        ],
        rows,
    )


def _values(scores: Scores) -> Table:
    rows = [[a, b, *map(str, scores.values(a, b))] for a, b in combinations(scores.attempts, 2)]
    return Table(
        "Values",
        f"Who found the better value, by more than {NEAR:g}, or a point at all. A peer's value may owe its "
        f"lead to its own feasibility tolerance. {_OTHER_GAPS}",
        ["A", "B", "A better", "B better", "equal", "point only A", "point only B", "no point"],
        rows,
        labels=2,
    )


def _times(scores: Scores) -> Table:
    rows = [
        [
            a,
            b,
            *map(str, (times.only_first_closed, times.only_second_closed, len(times.time_ratios))),
            figure(geometric_mean(times.time_ratios)),
            str(sum(ratio > 1 for ratio in times.time_ratios)),
            str(sum(ratio < 1 for ratio in times.time_ratios)),
            figure(geometric_mean(times.box_ratios)),
        ]
        for a, b in combinations(scores.attempts, 2)
        if (times := scores.times(a, b)).cases
    ]
    return Table(
        "Times",
        "Only for runs that were to close the same gap. The ratios are geometric means over the runs that "
        f"both closed: above 1, A is ahead. No run counts as less than {SHORTEST:g} s.",
        ["A", "B", "only A closed", "only B closed", "both", "time B/A", "A faster", "B faster", "boxes B/A"],
        rows,
        labels=2,
    )


def _losses(scores: Scores) -> Table:
    names = [name for name, runs in scores.attempts.items() if any(map(seeks_bounds, runs.values()))]
    rows = []
    for name in names[1:]:
        if ratios := scores.times(names[0], name).charged_ratios:
            counts = Counter(bisect(LOSSES, ratio) for ratio in ratios)
            cells = (str(counts[k]) for k in range(len(LOSSES) + 1))
            rows.append([name, names[0], *cells, figure(geometric_mean(ratios))])
    classes = [f"< {LOSSES[0]}", *(f"{low} to {high}" for low, high in pairwise(LOSSES)), f"> {LOSSES[-1]}"]
    return Table(
        "Losses",
        "How many ratios of times fall in each class, and their geometric mean. It takes the runs that "
        "either config closed, and counts an open one as its time limit.",
        ["time of", "over that of", *classes, "mean"],
        rows,
        labels=2,
    )
