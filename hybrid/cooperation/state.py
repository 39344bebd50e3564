"""What is known of a solve so far, gathered from the parts that own it. Observers read nothing else."""

import math
from typing import Any

from hybrid.cooperation.duty_cycle import PopulationSearch
from hybrid.cooperation.exchange import Exchange
from hybrid.cooperation.memetic import COUNTS
from hybrid.cooperation.population_runner import PopulationRunner
from hybrid.cooperation.search_factory import Search
from hybrid.cooperation.search_runner import SearchRunner
from hybrid.progress import Progress
from hybrid.runtime.request import Request
from interval.model.errors import ContradictionError
from interval.search import ProvenPoint, Step

# The statistics that add up over the calls that share a checkpoint.
SUMS = (*COUNTS, "search_seconds", "gil_wait_seconds")


class SolveState:
    """A view that holds nothing of its own. Inside a solve all minimizes; `progress` has the user's sense."""

    def __init__(
        self, request: Request, exchange: Exchange, search: SearchRunner, population: PopulationRunner
    ) -> None:
        self.request, self._exchange, self._search, self._population = request, exchange, search, population

    @property
    def incumbent(self) -> ProvenPoint | None:
        return self._exchange.incumbent

    @property
    def step(self) -> Step | None:
        return self._search.step

    @property
    def search(self) -> Search | None:
        return None if self.step is None else self._search.search

    @property
    def memetic(self) -> PopulationSearch | None:
        return self._population.memetic

    def progress(self) -> Progress:
        """Every bound that leaves a solve passes here, and so is checked against the best point."""
        step, point, task, earlier = self.step, self.incumbent, self.request.task, self.request.earlier
        fun = math.inf if point is None else point.value
        lower = -math.inf if step is None else step.lower_bound
        if point is not None and fun < lower:
            raise ContradictionError(_contradiction(point, lower, self.request))
        upper = math.inf if task.is_black_box else fun
        if task.maximize:
            fun, lower, upper = 0.0 - fun, 0.0 - upper, 0.0 - lower
        return Progress(
            seconds=earlier.seconds + self.request.limits.seconds(),
            nodes=earlier.nodes + (0 if step is None else step.nodes),
            open_boxes=0 if step is None else step.open_boxes,
            nfev=earlier.nfev + (0 if self.memetic is None else self.memetic.population.evaluations),
            lower_bound=lower,
            upper_bound=upper,
            x=None if point is None else point.x.copy(),
            fun=fun,
        )

    def statistics(self) -> dict[str, Any]:
        find, earlier = self._exchange.first_find(), self.request.earlier.statistics
        statistics: dict[str, Any] = {
            **({"peak_boxes": 0, "parts": {}} if self.search is None else self.search.statistics()),
            **(dict.fromkeys(COUNTS, 0) if self.memetic is None else self.memetic.statistics()),
            "best_found_by": None if find is None else find.side.value,
            "best_found_at": None if find is None else self.request.earlier.seconds + find.seconds,
            **self._search.times,
        }
        statistics["peak_boxes"] = max(statistics["peak_boxes"], earlier.get("peak_boxes", 0))
        return statistics | {name: statistics[name] + earlier.get(name, 0) for name in SUMS}


def _contradiction(point: ProvenPoint, bound: float, request: Request) -> str:
    sign = -1 if request.task.maximize else 1
    suspect = "" if request.checkpoint is None else f" Attach the checkpoint {request.checkpoint} too."
    return (
        f"Two proofs contradict each other: x = {point.x.tolist()!r:.200} is feasible with the value "
        f"{sign * point.value!r}, beyond the proven bound {sign * bound!r}. This is a bug in the solver, so "
        "no result is given. Please report it, with the model, the options and the seed "
        f"{request.settings.seed}.{suspect}"
    )
