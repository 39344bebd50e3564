"""The search's side of a solve: it takes the best point from the exchange, works, and offers its own."""

from dataclasses import replace
from functools import cached_property
from time import perf_counter

from hybrid.cooperation.exchange import Exchange, Side
from hybrid.cooperation.search_factory import Search, SearchMaker, frontier_to_resume
from hybrid.environment.garbage import collecting_seldom
from hybrid.runtime.request import Request
from interval.search import Step


class SearchRunner:
    """`step` is where the search stands, and None until it has had a slice."""

    def __init__(self, request: Request, exchange: Exchange, maker: SearchMaker) -> None:
        self._request, self._exchange, self._maker = request, exchange, maker
        self.step: Step | None = None
        self.times = {"search_seconds": 0.0, "gil_wait_seconds": 0.0}

    @cached_property
    @collecting_seldom()
    def search(self) -> Search:
        request = self._request
        return self._maker(request.program, request.settings, request.eps_x, frontier_to_resume(request))

    @property
    def nodes(self) -> int:
        return 0 if self.step is None else self.step.nodes

    def advance(self, seconds: float, nodes: int) -> Step:
        self.search.tighten(self._exchange.incumbent)
        started = perf_counter()
        step = self.search.advance(seconds, nodes)
        elapsed = perf_counter() - started
        self._exchange.offer(step.incumbent, Side.SEARCH)
        # A search may lower its bound to the cutoff of a new point, which would hide a contradiction.
        if self.step is not None and self.step.lower_bound > step.lower_bound:
            step = replace(step, lower_bound=self.step.lower_bound)
        self.step = step
        self.times["search_seconds"] += step.seconds
        self.times["gil_wait_seconds"] += max(0.0, elapsed - step.seconds)
        return step

    def __enter__(self) -> Search:
        return self.search

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            self.advance(0.0, 0)  # This fetches what the slice that was cut short has found.
