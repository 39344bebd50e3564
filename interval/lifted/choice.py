"""Which searches a model gets: the general one, the sparse one, or both in turns."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from interval import _core
from interval.lifted.portfolio import GeneralSearch, Portfolio
from interval.lifted.sparse_search import SparseSearch
from interval.model.errors import StrategyError
from interval.options import Route, SearchOptions
from interval.search import Program, Setup

# The most work that goes into bounding variables before the general search begins: about 0.05 s.
BOUNDING_WORK = 20_000_000


def choose_search(
    program: Program,
    options: SearchOptions,
    setup: Setup,
    general: Callable[[], GeneralSearch],
    *,
    keeps_ties: bool,
) -> GeneralSearch | SparseSearch | Portfolio:
    fits = program.has_objective and not keeps_ties
    if options.route is Route.SPARSE:
        if not fits:
            raise StrategyError(
                "The route sparse finds one minimizer, so it can neither solve a system nor keep all "
                "minimizers. The strategy auto takes any model."
            )
        return SparseSearch(program, options, setup)
    if options.route is not Route.FASTEST:
        return general()
    if not fits:
        return with_finite_bounds(general(), program)
    # The general search would need memory for each pair of a constraint and a variable.
    if program.core.is_entangled:
        return SparseSearch(program, options, setup)
    first = with_finite_bounds(general(), program)
    if first.is_plain_fit:  # a relaxation bounds each square alone, and so adds nothing
        return first
    halved = replace(setup, memory_limit=setup.memory_limit // 2)
    return Portfolio(program, first, partial(SparseSearch, program, options, halved, first.searched), setup)


def with_finite_bounds(search: GeneralSearch, program: Program) -> GeneralSearch:
    """Variables that only several rows together bound get their bounds from linear programs."""
    if len(program.written.conditions) < 2 or np.isfinite(program.domain).all():
        return search
    if (box := _core.finite_bounds(search.searched, BOUNDING_WORK)) is not None:
        search.restrict(box)
    return search
