"""What a solve returns."""

import math
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from hybrid.formats.printing import enclosure, rounded_down, rounded_up
from hybrid.options import Settings
from interval.search import Array, Minimizer

FORMAT_VERSION = 1
# The summary lists no more minimizers than this, and its brief form no more variables.
LISTED_MINIMIZERS, LISTED_VARIABLES = 20, 20


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    CONVERGED = "converged"
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    MEMORY_LIMIT = "memory_limit"
    PRECISION_LIMIT = "precision_limit"
    INTERRUPTED = "interrupted"

    def __repr__(self) -> str:
        return repr(self.value)


class HistoryRow(NamedTuple):
    seconds: float
    nodes: int
    lower: float
    upper: float


def gap_between(lower: float, upper: float) -> float:
    """Zero for equal bounds, even infinite ones."""
    return 0.0 if lower == upper else upper - lower


@dataclass(frozen=True, slots=True, eq=False, repr=False, kw_only=True)
class Result:
    """What a solve returns. `lower_bound <= optimum <= upper_bound` holds whatever the status.

    Printing it rounds the bounds outward, and lists the first 20 variables.

    Attributes:
        status: how the solve ended. It equals one of the strings "optimal", "infeasible", "unbounded",
            "converged", "time_limit", "node_limit", "memory_limit", "precision_limit" and "interrupted".
        success: whether the status is "optimal" or "converged". Only the first comes with a proof.
        message: the status in words. If the gap is open, it says why, and what to try.
        x: the best point found, or None if there is none. It is proven feasible, unless the function cannot
            be traced.
        fun: the objective at `x`, rounded to the safe side: the upper bound of a minimum, or the lower bound
            of a maximum.
        lower_bound: the optimum is proven to be at least this.
        upper_bound: the optimum is proven to be at most this.
        gap: the upper bound less the lower.
        nodes: how many boxes the search has processed.
        nfev: how many points the population has evaluated.
        seconds: the wall time, with reading and tracing.
        history: how the bounds moved, as rows of `(seconds, nodes, lower, upper)`.
        statistics: counts and times of the solver's parts, such as "peak_boxes" and "best_found_by".
        minimizers: with `all_minimizers`, or for a system of equations, boxes that between them hold every
            solution; otherwise None. Each has a `box` (n × 2), and says whether it is proven to hold a
            `unique` solution.
        x_box: with `eps_eq=0`, a box (n × 2) around `x` with a point that meets the equalities exactly.
        variables: the variables' names, in the order of `x`.
        maximize: whether the objective was maximized.
        settings: every option that was in force, such as `settings.seed`.
    """

    status: Status
    success: bool
    message: str
    x: Array | None
    fun: float
    lower_bound: float
    upper_bound: float
    gap: float
    nodes: int
    nfev: int
    seconds: float
    history: tuple[HistoryRow, ...]
    statistics: dict[str, Any]
    minimizers: tuple[Minimizer, ...] | None
    x_box: Array | None
    variables: tuple[str, ...]
    maximize: bool
    settings: Settings

    def to_json(self) -> dict[str, Any]:
        """Plain values for strict JSON: infinities are the strings "inf" and "-inf"."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "settings"}
        options = {"options": self.settings.to_mapping(), "seed": self.settings.seed}
        return {"format_version": FORMAT_VERSION, **strict_json(values | options)}

    def __repr__(self) -> str:
        return self._summary(LISTED_VARIABLES)

    def to_text(self) -> str:
        """The printed form, with every variable."""
        return self._summary(len(self.variables))

    def _summary(self, listed: int) -> str:
        rows = [
            ("status", f"{self.status}: {self.message}"),
            ("lower bound", rounded_down(self.lower_bound)),
            ("upper bound", rounded_up(self.upper_bound)),
            ("gap", rounded_up(self.gap, 2)),
            ("work", f"{self.nodes:,} boxes, {self.nfev:,} evaluations, {self.seconds:.3g} s"),
        ]
        rows += [("structure", each["summary"]) for each in self.statistics.get("structure", ())[:1]]
        if self.x is not None:
            if math.isinf(self.lower_bound) and math.isinf(self.upper_bound):
                rows.append(("estimate", repr(self.fun)))
            rows += zip(self.variables[:listed], map(repr, self.x[:listed].tolist()), strict=True)
            if len(self.x) > listed:
                rows.append(("", f"and {len(self.x) - listed:,} more in result.x"))
        if self.minimizers is not None:
            rows += self._minimizer_rows(self.minimizers, listed)
        width = max(len(label) for label, _ in rows)
        return "\n".join(f"{label:<{width}}  {text}" for label, text in rows)

    @staticmethod
    def _minimizer_rows(minimizers: tuple[Minimizer, ...], listed: int) -> list[tuple[str, str]]:
        rows = [("minimizers", f"{len(minimizers):,} {'box' if len(minimizers) == 1 else 'boxes'}")]
        for minimizer in minimizers[:LISTED_MINIMIZERS]:
            sides = " ".join(enclosure(low, high, 10) for low, high in minimizer.box[:listed].tolist())
            if len(minimizer.box) > listed:
                sides += f" and {len(minimizer.box) - listed:,} more in result.minimizers"
            rows.append(("", sides + ("  proven unique" if minimizer.unique else "")))
        if len(minimizers) > LISTED_MINIMIZERS:
            rows.append(("", f"and {len(minimizers) - LISTED_MINIMIZERS:,} more"))
        return rows


def strict_json(value: Any) -> Any:
    """`value` in nothing but JSON's own types and finite numbers."""
    match value:
        case np.ndarray() | np.generic():
            return strict_json(value.tolist())
        case Minimizer():
            return {"box": strict_json(value.box), "unique": value.unique}
        case dict():
            return {key: strict_json(each) for key, each in value.items()}
        case list() | tuple():
            return [strict_json(each) for each in value]
        case StrEnum():
            return value.value
        case float() if not math.isfinite(value):
            return str(value)
    return value
