"""Why a gap has stayed open or an answer may surprise, and what to try."""

import math

import numpy as np

from hybrid.cooperation.search_factory import search_setup
from hybrid.cooperation.state import SolveState
from hybrid.formats.printing import rounded_up
from hybrid.options import Settings
from hybrid.result import Status
from interval.near_miss import find_near_miss, inequalities
from interval.tolerance import LARGEST_RELATIVE_GAP

# A message names no more variables than this.
NAMED_VARIABLES = 5
# Until this many boxes have been searched, an infinite bound says nothing about the model.
FIRST_NODES = 20
# The look for a near miss gets these nodes and seconds, and this share of the solve's own on top.
LOOK_NODES, LOOK_SECONDS, LOOK_SHARE = 64, 0.25, 0.05

_OPEN = (Status.TIME_LIMIT, Status.NODE_LIMIT, Status.MEMORY_LIMIT, Status.PRECISION_LIMIT)


def advise_on_gap(state: SolveState, status: Status) -> str | None:
    if status not in _OPEN or state.step is None or state.request.task.is_system:
        return None
    if names := _unbounded_variables(state):
        rest = len(names) - NAMED_VARIABLES
        listed = ", ".join(names[:NAMED_VARIABLES]) + f" and {rest:,} more" * (rest > 0)
        return f"the search cannot rule out infinite values of {listed}, so give finite bounds there"
    if state.incumbent is None:
        return "try a feasible x0, or wider tolerances eps_eq and eps_ineq"
    lower, upper = state.step.lower_bound, state.incumbent.value
    if lower == -math.inf and state.step.nodes > FIRST_NODES:
        return "some box has no finite bound, as at a pole or an overflow, so keep the variables away from it"
    if lower == -math.inf:
        return "the search had hardly begun, so allow it more"
    settings = state.request.settings
    if settings.tolerance.is_met(lower, upper):
        remark = ", but the minimizers' boxes may be wider than eps_x" if settings.all_minimizers else ""
        return f"the gap is within the tolerance{remark}"
    needed = _closing_tolerance(settings, lower, upper)
    if status is Status.PRECISION_LIMIT:
        may_widen = not settings.eps_ineq and inequalities(state.request.program.written, of_integers=False)
        return (
            "rounding hides the optimum, in the objective, at a jump or in a constraint that barely holds, "
            f"so {'try eps_ineq=1e-9, or ' if may_widen else ''}accept the gap with {needed}"
        )
    return f"raise that limit, narrow the variables' bounds, or accept the gap with {needed}"


def advise_on_rounding(state: SolveState, status: Status) -> str | None:
    """A continuous variable can move a little to meet a limit, so an optimum is lost only by integers."""
    request, step = state.request, state.step
    if step is None or request.settings.eps_ineq or (request.task.is_system and state.incumbent is not None):
        return None
    is_discrete = status is Status.OPTIMAL and bool(request.program.integer.any())
    if not (is_discrete or status in (Status.INFEASIBLE, Status.PRECISION_LIMIT)):
        return None
    seconds = min(LOOK_SECONDS + LOOK_SHARE * request.limits.seconds(), request.limits.seconds_left())
    nodes, setup = LOOK_NODES + int(LOOK_SHARE * step.nodes), search_setup(request.settings)
    rows = inequalities(request.program.written, of_integers=is_discrete) if seconds else set()
    if (point := find_near_miss(request.program, rows, state.incumbent, setup, seconds, nodes)) is None:
        return None
    value = -point.value if request.task.maximize else point.value
    which = "a point" if state.incumbent is None else f"a better point, with the value {value:.9g},"
    return f"{which} misses an inequality only by rounding, which eps_ineq=1e-9 or more would allow"


def _closing_tolerance(settings: Settings, lower: float, upper: float) -> str:
    """An option with which this gap is closed. `eps_obj` is an absolute gap too, unless `eps_abs` is set."""
    gap, size = 1.02 * (upper - lower), max(abs(upper), float(settings.eps_abs is None))
    if gap <= LARGEST_RELATIVE_GAP * size:
        return f"eps_obj={rounded_up(gap / size, 1)}"
    return f"eps_abs={rounded_up(gap, 1)}"


def _unbounded_variables(state: SolveState) -> list[str]:
    """Those along which the open boxes still reach to infinity."""
    assert state.search is not None
    program = state.request.program
    unbounded = np.isinf(program.domain).any(axis=1)
    if unbounded.any() and (hull := state.search.open_hull()) is not None:
        unbounded &= np.isinf(hull).any(axis=1)
    elif state.step is not None and state.step.lower_bound > -math.inf:
        return []
    # The search has no use for the range of an objective variable that presolve has eliminated.
    if unbounded.any() and state.request.settings.presolves and program.elimination is not None:
        unbounded[program.elimination.variable] = False
    names = state.request.task.variables
    return [names[index] for index in np.flatnonzero(unbounded)]
