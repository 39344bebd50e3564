"""The last digits of the point that a solve returns.

A point within the tolerance of the optimum can still be far from any minimizer, where the objective is flat
or its values are tiny. So the core's local solver descends from it, for as long as that gains.
"""

import numpy as np

from hybrid.cooperation.exchange import Exchange, Side
from hybrid.options import Mode
from hybrid.result import Status
from hybrid.runtime.request import Request

# A narrow curved valley, as in a sum of exponentials, takes many runs of the local solver. They end once one
# gains less than this share of the value.
MOST_RUNS, LEAST_GAIN = 30, 1e-6
# A descent towards zero stalls below this, where squares underflow. Zero itself is then tried.
TINY = 1e-150

_ENDED_IN_TIME = (Status.OPTIMAL, Status.CONVERGED, Status.NODE_LIMIT, Status.PRECISION_LIMIT)


def polish_incumbent(request: Request, exchange: Exchange, status: Status) -> None:
    task, settings = request.task, request.settings
    if not settings.evolution.polish or status not in _ENDED_IN_TIME or task.is_black_box or task.is_system:
        return
    side = Side.EVOLUTION if settings.mode is Mode.EVOLUTION else Side.SEARCH
    for _ in range(MOST_RUNS):
        if (best := exchange.incumbent) is None or not request.limits.seconds_left():
            return
        if (x := request.program.descend(best.x)) is not None:
            exchange.offer(request.program.prove(x), side)
        if best.value - exchange.upper_bound <= LEAST_GAIN * abs(best.value):
            break
    if (best := exchange.incumbent) is not None and best.x[tiny := np.abs(best.x) < TINY].any():
        exchange.restate(request.program.prove_exactly(np.where(tiny, 0.0, best.x)))
