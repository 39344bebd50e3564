"""A result's `message`: how the solve ended, in words."""

from collections.abc import Sequence

from hybrid.cooperation.state import SolveState
from hybrid.result import Status

MESSAGES = {
    Status.OPTIMAL: "the gap is closed",
    Status.INFEASIBLE: "it is proven that no point is feasible",
    Status.UNBOUNDED: "a feasible point has a value beyond ±1e300",
    Status.CONVERGED: "the population met its stop rule",
    Status.TIME_LIMIT: "stopped at the time limit",
    Status.NODE_LIMIT: "stopped at the node limit",
    Status.MEMORY_LIMIT: "stopped at the memory limit",
    Status.PRECISION_LIMIT: "boxes too small to split keep the gap open",
    Status.INTERRUPTED: "stopped on request",
}


def message(state: SolveState, status: Status, advice: Sequence[str | None]) -> str:
    task, clauses = state.request.task, [MESSAGES[status]]
    if status is Status.OPTIMAL and task.is_system:
        clauses = ["every solution lies in one of the minimizers' boxes"]
    elif status is Status.CONVERGED and state.memetic is not None:
        clauses = [state.memetic.reason_to_stop() or MESSAGES[status]]
    if task.stopped:
        return f"{MESSAGES[status]}, while the model was being read"
    if state.step is None and state.memetic is None:
        clauses = [f"{MESSAGES[status]}, while the model was being prepared"]
    if state.incumbent is None and status is not Status.INFEASIBLE:
        clauses.append("no feasible point was found")
    if task.is_black_box:
        clauses.append("nothing is proven, as the function cannot be traced")
    elif status is Status.CONVERGED and state.incumbent is not None:
        clauses.append("x is proven feasible, but a better point may exist")
    return "; ".join(filter(None, [*clauses, *advice]))
