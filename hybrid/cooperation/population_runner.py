"""How the population works beside the search: not at all, in its own thread, or in turns with it."""

import threading
from contextlib import suppress
from functools import cached_property
from queue import Empty, SimpleQueue
from time import perf_counter, sleep

from evolution import Landscape
from hybrid.cooperation.duty_cycle import DutyCycle, PopulationSearch
from hybrid.cooperation.exchange import Exchange
from hybrid.cooperation.matheuristic import MatheuristicSearch, load_solvers, needs_matheuristic
from hybrid.cooperation.memetic import MemeticSearch
from hybrid.cooperation.migration import Migration
from hybrid.cooperation.search_factory import Search
from hybrid.environment.machine import usable_cores
from hybrid.options import Mode
from hybrid.runtime.limits import NO_NODE_LIMIT
from hybrid.runtime.request import Request
from interval.search import Step

# The population takes in what the search has sent after this many generations.
ROUND = 20
# In its own thread, it rests after this many seconds of work.
WORK_PERIOD = 0.01

# The search gives way for at most this many seconds at a time, since its observers wait too.
LONGEST_SLEEP = 0.5

# The search has this many seconds to itself, which is all that most small problems need.
HEAD_START = 0.015
# SciPy's import takes up to a second and cannot be cut short.
# Only a solve that is this old, and may go on as long again, begins to polish.
IMPORT_AGE = 1.5

# In lockstep, this many nodes count as the work of one round, and polishing begins at this generation.
NODES_PER_ROUND = 100
FIRST_POLISH = 200


class PopulationRunner:
    """This one leaves the search alone. `memetic` is None until the population has been created."""

    def __init__(self, request: Request, exchange: Exchange) -> None:
        self._request, self._exchange = request, exchange
        self._duty_cycle = DutyCycle(request.settings.threads or 1)
        self.memetic: PopulationSearch | None = None

    def create(self, landscape: Landscape) -> PopulationSearch:
        if needs_matheuristic(self._request) and load_solvers():
            self.memetic = MatheuristicSearch(self._request, self._exchange)
        else:
            self.memetic = MemeticSearch(self._request, landscape, self._exchange, self._pause)
        return self.memetic

    def nodes_until_turn(self, nodes: int) -> int:
        return NO_NODE_LIMIT

    def follow(self, search: Search, step: Step) -> None:
        """Called between the search's slices."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        """No thread outlives a solve, however often Ctrl-C is pressed."""
        try:
            self._stop()
        except KeyboardInterrupt:
            self.__exit__()
            raise

    @cached_property
    def _migration(self) -> Migration:
        return Migration(self._request.program.domain, self._exchange)

    def _stop(self) -> None:
        """Called when the search is over, perhaps more than once."""

    def _pause(self) -> None:
        """Called wherever the population may rest."""

    def _evolve_round(self, memetic: PopulationSearch, may_polish: bool) -> bool:
        """Returns False once the population is to stop."""
        if self._exchange.closed:
            return False
        memetic.immigrate()
        for _ in range(ROUND):
            if self._exchange.closed or memetic.reason_to_stop():
                return False
            memetic.step(may_polish)
            self._pause()
        return True


class ThreadedRunner(PopulationRunner):
    def __init__(self, request: Request, exchange: Exchange) -> None:
        super().__init__(request, exchange)
        self._searched = self._woke_at = 0.0
        self._thread = threading.Thread(target=self._run, name="hybrid population")
        self._failure: BaseException | None = None
        self._starting = self._running = False
        self._ended: SimpleQueue[None] = SimpleQueue()

    def follow(self, search: Search, step: Step) -> None:
        if self._failure is not None:
            self._stop()
        self._searched += step.seconds
        self._duty_cycle.note(step, 1000 * self._searched)
        if self._searched >= HEAD_START:
            if self._running or self._thread.ident is None:
                self._migration.send_by_time(search)
            if self._thread.ident is None:
                self._starting = True
                try:
                    self._thread.start()
                except RuntimeError as error:  # There is no room for its stack.
                    self._starting = False
                    raise MemoryError from error
                self._starting = False
        self._give_way(step.seconds)

    def _give_way(self, searched: float) -> None:
        """Two busy threads get half of a lone core each. So for a larger claim, the search must sleep."""
        claim = self._duty_cycle.claim(self.memetic)
        if claim is not None and self._running and usable_cores() == 1:
            rest = searched * max(0.0, claim - 0.5) / (1 - claim)
            sleep(min(rest, LONGEST_SLEEP, self._request.limits.seconds_left()))

    def _stop(self) -> None:
        self._exchange.close()
        if self._starting:  # Ctrl-C cut the start short, before or after the thread was made
            with suppress(Empty):
                self._ended.get(timeout=0.5)
            self._starting = False
        # The wait is on the queue, since a `join` cut short by Ctrl-C can mark a live thread as ended.
        while self._running:
            self._ended.get()
        if self._thread.is_alive():
            self._thread.join()
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure

    def _run(self) -> None:
        self._running = True
        try:
            if not self._exchange.closed:
                memetic = self.create(self._request.landscape)
                self._woke_at = perf_counter()
                while self._evolve_round(memetic, self._may_polish()):
                    pass
        except BaseException as failure:  # it is raised again in the caller's thread
            self._failure = failure
        finally:
            self._running = False
            self._ended.put(None)

    def _pause(self) -> None:
        if self.memetic is not None and (work := perf_counter() - self._woke_at) >= WORK_PERIOD:
            if self._duty_cycle.claim(self.memetic) is None:
                rest = self._duty_cycle.rest(self.memetic)
                self._exchange.rest(min(rest, self._duty_cycle.usual_rest) * work, rest * work)
            self._woke_at = perf_counter()

    def _may_polish(self) -> bool:
        limits = self._request.limits
        return min(limits.seconds(), limits.seconds_left()) >= IMPORT_AGE


class LockstepRunner(PopulationRunner):
    """Turns fall at fixed node counts, so that no decision depends on the clock."""

    def __init__(self, request: Request, exchange: Exchange) -> None:
        super().__init__(request, exchange)
        self._turn = 1 if needs_matheuristic(request) else int(NODES_PER_ROUND * self._duty_cycle.usual_rest)

    def nodes_until_turn(self, nodes: int) -> int:
        return self._turn - nodes

    def follow(self, search: Search, step: Step) -> None:
        if step.nodes < self._turn:
            return
        self._migration.send_by_count(search, step)
        memetic = self.memetic or self.create(self._request.landscape)
        effort = memetic.effort
        goes_on = self._evolve_round(memetic, memetic.population.generations >= FIRST_POLISH)
        self._duty_cycle.note(step, step.nodes)
        rounds = (memetic.effort - effort) / ROUND * self._duty_cycle.rest(memetic)
        self._turn = step.nodes + 1 + int(NODES_PER_ROUND * rounds) if goes_on else NO_NODE_LIMIT


def population_runner(request: Request, exchange: Exchange) -> PopulationRunner:
    if request.settings.mode is not Mode.HYBRID or request.task.is_system:
        return PopulationRunner(request, exchange)
    return (LockstepRunner if request.settings.deterministic else ThreadedRunner)(request, exchange)
