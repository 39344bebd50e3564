"""What `compare` returns: every run, and their medians and ranges."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from hybrid.plots import check_picture, plot_comparison
from hybrid.result import Result, strict_json

FORMAT_VERSION = 1


class Run(NamedTuple):
    problem: str
    result: Result
    cpu_seconds: float


class Measure(NamedTuple):
    label: str
    format: str
    of: Callable[[Run], float]


def _seconds_to_best(run: Run) -> float:
    seconds: float | None = run.result.statistics["best_found_at"]
    return math.inf if seconds is None else seconds


MEASURES = {
    "seconds": Measure("wall time, s", ".3g", lambda run: run.result.seconds),
    "cpu_seconds": Measure("CPU time, s", ".3g", lambda run: run.cpu_seconds),
    "nodes": Measure("boxes", ",.0f", lambda run: run.result.nodes),
    "peak_boxes": Measure("peak queue", ",.0f", lambda run: run.result.statistics["peak_boxes"]),
    "fun": Measure("best value", ".9g", lambda run: run.result.fun),
    "seconds_to_best": Measure("time to best, s", ".3g", _seconds_to_best),
    "gap": Measure("final gap", ".2g", lambda run: run.result.gap),
}


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns. It prints as a table for each problem.

    Attributes:
        runs: each has the name of its `problem`, its `result` and its `cpu_seconds`.
        interrupted: whether Ctrl-C left some runs undone.
    """

    runs: tuple[Run, ...]
    interrupted: bool = False

    def summary(self) -> dict[str, dict[str, dict[str, Any]]]:
        """By problem and mode: each measure's median, min and max, and counts of statuses and finders."""
        return {
            problem: {mode: _summarize(runs) for mode, runs in modes.items()}
            for problem, modes in self._groups().items()
        }

    def to_json(self) -> dict[str, Any]:
        """Plain values for strict JSON: infinities are the strings "inf" and "-inf"."""
        return {
            "format_version": FORMAT_VERSION,
            "interrupted": self.interrupted,
            "summary": strict_json(self.summary()),
            "runs": [
                {
                    "problem": problem,
                    "mode": result.settings.mode.value,
                    "cpu_seconds": cpu,
                    **result.to_json(),
                }
                for problem, result, cpu in self.runs
            ],
        }

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw both bounds and the gap against time, into a .png, .svg or .pdf file. It needs Matplotlib."""
        check_picture(Path(path))
        results: dict[str, list[Result]] = {}
        for run in self.runs:
            results.setdefault(run.problem, []).append(run.result)
        plot_comparison(Path(path), results)

    def __repr__(self) -> str:
        tables = [_table(problem, modes) for problem, modes in self.summary().items()]
        ending = (
            "Interrupted: only the finished runs count." if self.interrupted else "median (least to most)"
        )
        return "\n\n".join([*tables, ending])

    def _groups(self) -> dict[str, dict[str, list[Run]]]:
        groups: dict[str, dict[str, list[Run]]] = {}
        for run in self.runs:
            groups.setdefault(run.problem, {}).setdefault(run.result.settings.mode.value, []).append(run)
        return groups


def _summarize(runs: list[Run]) -> dict[str, Any]:
    values = {name: [measure.of(run) for run in runs] for name, measure in MEASURES.items()}
    return {
        "status": _tally(run.result.status.value for run in runs),
        **{
            name: {"median": median(each), "min": min(each), "max": max(each)}
            for name, each in values.items()
        },
        "best_found_by": _tally(run.result.statistics["best_found_by"] or "nobody" for run in runs),
    }


def _tally(names: Iterable[str]) -> dict[str, int]:
    return dict(Counter(names).most_common())


def _table(problem: str, modes: dict[str, dict[str, Any]]) -> str:
    columns = [["", "status", *(measure.label for measure in MEASURES.values()), "best found by"]]
    for mode, summary in modes.items():
        spreads = [_spread(summary[name], measure.format) for name, measure in MEASURES.items()]
        columns.append([mode, _counts(summary["status"]), *spreads, _counts(summary["best_found_by"])])
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join([problem, *("  " + "   ".join(row).rstrip() for row in zip(*padded, strict=True))])


def _spread(spread: dict[str, float], style: str) -> str:
    middle, least, most = (format(spread[name], style) for name in ("median", "min", "max"))
    return middle if least == most else f"{middle} ({least} to {most})"


def _counts(tally: dict[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in tally.items())
