"""What a solve asks of a search, and the one place where a search is made."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from hybrid.options import Settings
from hybrid.runtime.request import Request
from interval.binary.routes import polynomial_search
from interval.lifted.choice import choose_search
from interval.options import Route, resolve
from interval.search import Array, BranchAndBound, Frontier, Minimizer, Program, ProvenPoint, Setup, Step
from interval.structure.structured_search import StructuredSearch


class Search(Protocol):
    """The methods are those of `BranchAndBound`. All are called from the thread that called the solve.

    Where the clock ends a slice must not change the search's course: `deterministic` rests on that.
    """

    def tighten(self, point: ProvenPoint | None) -> None: ...
    def advance(self, seconds: float, nodes: int) -> Step: ...
    def open_hull(self) -> Array | None: ...
    def promising_boxes(self, count: int) -> Array: ...
    def statistics(self) -> dict[str, Any]: ...
    def minimizers(self, seconds: float = math.inf) -> tuple[Minimizer, ...]: ...
    def frontier(self) -> Frontier: ...


SearchMaker = Callable[[Program, Settings, float | None, Frontier | None], Search]


def make_search(
    program: Program, settings: Settings, eps_x: float | None, frontier: Frontier | None = None
) -> Search:
    """A search of the frontier, or else of the whole domain."""
    options, setup = resolve(settings.strategy, settings.search), search_setup(settings)
    general = partial(BranchAndBound, program, options, setup, eps_x)
    if program.written.rows is not None:  # no other search can look into a sum over arrays of data
        options = replace(options, route=Route.GENERAL, structure=False)
    # The methods for structure bound the optimum, and keep no other minimizer.
    structured = partial(StructuredSearch, program, options, setup)
    fallback = structured if options.structure and eps_x is None else general
    polynomial = polynomial_search(
        program, options.route, general, setup, keeps_ties=bool(eps_x), time_limit=settings.time_limit
    )
    search = polynomial or choose_search(program, options, setup, fallback, keeps_ties=eps_x is not None)
    if frontier is not None:
        search.resume(frontier)
    return search


def frontier_to_resume(request: Request) -> Frontier | None:
    """None stands for the whole domain.

    A search that eliminates the objective variable needs a minimizer of the function that defines it. Where
    the variable's own bound is the optimum, a search without presolve may have kept only other points. The
    same holds for the searches of parts, in the notes.
    """
    if (saved := request.saved) is None or (left := saved.frontier) is None:
        return None
    if saved.presolved or request.eps_x is not None or not request.settings.presolves:
        return left
    floor = -math.inf if (elimination := request.program.elimination) is None else elimination.floor_above
    return None if floor > -math.inf and (left.bounds <= floor).any() else replace(left, notes={})


def search_setup(settings: Settings) -> Setup:
    """Of `completed` settings."""
    assert settings.threads is not None
    assert settings.memory_limit is not None
    assert settings.seed is not None
    return Setup(settings.eps_obj, settings.threads, settings.memory_limit, settings.seed, settings.eps_abs)
