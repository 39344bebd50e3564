"""The main loops. `observe` shows the solve to its observers, and returns True if one asks it to stop."""

from collections.abc import Callable

from hybrid.cooperation.exchange import Exchange, Side
from hybrid.cooperation.population_runner import PopulationRunner
from hybrid.cooperation.search_runner import SearchRunner
from hybrid.result import Status
from hybrid.runtime.batches import in_batches
from hybrid.runtime.limits import Limits
from hybrid.runtime.request import Request
from interval.repair import Repair
from interval.search import UNBOUNDED

Observe = Callable[[], bool]


def cooperate(search: SearchRunner, population: PopulationRunner, limits: Limits, observe: Observe) -> Status:
    """Advance the search in slices while the population evolves. Both trade through the exchange."""
    with search as branch_and_bound, population:
        while True:
            nodes = min(limits.next_nodes(search.nodes), population.nodes_until_turn(search.nodes))
            step = search.advance(limits.next_slice(), nodes)
            stop_is_asked = observe()
            if step.outcome is not None:
                return Status(step.outcome.value)
            if status := Status.INTERRUPTED if stop_is_asked else limits.reached(step.nodes):
                return status
            population.follow(branch_and_bound, step)


def evolve(population: PopulationRunner, request: Request, exchange: Exchange, observe: Observe) -> Status:
    """The mode `evolution`: the population alone, in the caller's thread."""

    def is_unbounded() -> bool:
        return exchange.upper_bound < UNBOUNDED and not request.task.is_black_box

    with in_batches(request) as landscape:
        memetic = population.create(landscape)
        while memetic.reason_to_stop() is None:
            if is_unbounded():
                return Status.UNBOUNDED
            if status := Status.INTERRUPTED if observe() else request.limits.reached():
                return status
            memetic.step(may_polish=True)
        memetic.finish()
    return Status.UNBOUNDED if is_unbounded() else Status.CONVERGED


def offer_known_points(request: Request, exchange: Exchange) -> None:
    """A checkpoint's point and `x0` are proven like any other: no upper bound is taken from a file."""
    if request.task.is_black_box:
        return
    if request.saved is not None and request.saved.incumbent is not None:
        earlier = request.earlier
        side = Side(earlier.statistics.get("best_found_by") or Side.START)
        found_at = (earlier.statistics.get("best_found_at") or 0.0) - earlier.seconds  # on this call's clock
        exchange.offer(request.program.prove(request.saved.incumbent), side, found_at)
    if request.x0 is not None:
        program, x0 = request.program, request.x0
        exchange.offer(
            program.prove(x0) or Repair(program, request.limits.seconds_left).prove(x0), Side.START
        )
