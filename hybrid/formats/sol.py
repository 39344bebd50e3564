"""AMPL's .sol format, in which a solver answers: D. M. Gay, "Hooking Your Solver to AMPL"."""

import math
from collections.abc import Mapping, Sequence

from hybrid.formats.nl import Header

# AMPL reads the hundreds: solved, perhaps solved, infeasible, unbounded, stopped.
_ANSWERS = {"optimal": 0, "converged": 100, "infeasible": 200, "unbounded": 300}
_STOPS = ("time_limit", "node_limit", "memory_limit", "precision_limit", "interrupted", "converged")
_STOPPED_WITH_A_POINT, _STOPPED_WITHOUT = 400, 470
_OBJECTIVE, _PROBLEM, _REAL = 2, 3, 4  # the kinds of suffixes


def result_code(status: str, has_point: bool) -> int:
    if status in _ANSWERS and (has_point or status != "converged"):
        return _ANSWERS[status]
    return (_STOPPED_WITH_A_POINT if has_point else _STOPPED_WITHOUT) + _STOPS.index(status)


def sol_text(
    header: Header,
    message: str,
    status: str,
    x: Sequence[float],
    suffixes: Mapping[str, float],
    objective: int = 0,
) -> str:
    """`x` is empty without a feasible point. There are no multipliers. The suffixes are the objective's."""
    tolerance = [] if header.tolerance is None else [header.tolerance]
    options = [len(header.options) + 2 * len(tolerance), *header.options]
    counts = [header.constraints, 0, header.variables, len(x)]
    lines = [
        message,
        "",
        "Options",
        *options,
        *counts,
        *tolerance,
        *x,
        f"objno {objective} {result_code(status, bool(x))}",
    ]
    if header.wants_suffixes and objective in range(header.objectives):
        for kind, index in ((_OBJECTIVE, objective), (_PROBLEM, 0)):
            for name, value in suffixes.items():
                lines += [f"suffix {kind | _REAL} 1 {len(name) + 1} 0 0", name, f"{index} {_number(value)}"]
    return "".join(f"{line}\n" for line in lines)


def _number(value: float) -> str:
    return repr(float(value)) if math.isfinite(value) else "Infinity" if value > 0 else "-Infinity"
