"""Work on a Dask cluster: the connection to it, and one search spread over its workers."""

import pickle
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from hybrid.cooperation.search_factory import Search, SearchMaker, make_search
from hybrid.inputs.task import Task
from hybrid.options import Mode, Settings
from interval.model.errors import ModelError
from interval.options import resolve
from interval.search import Frontier, Program


@contextmanager
def search_maker(scheduler: str | None, task: Task, settings: Settings) -> Iterator[SearchMaker]:
    """Without a scheduler's address, the search stays on this machine."""
    if scheduler is None:
        yield make_search
        return
    if settings.mode is Mode.EVOLUTION or settings.deterministic:
        raise ModelError("--scheduler spreads the search. Leave out --mode evolution and --deterministic.")
    from hybrid.cluster.client import connect
    from hybrid.cluster.cluster_search import ClusterSearch
    from hybrid.cluster.subproblem import SearchSpec

    with connect(scheduler) as client, ExitStack() as searches:

        def make(program: Program, settings: Settings, eps_x: float | None, saved: Frontier | None) -> Search:
            options, bands = resolve(settings.strategy, settings.search), (settings.eps_eq, settings.eps_ineq)
            spec = SearchSpec(pickle.dumps(task.source), options, settings.tolerance, bands, eps_x)
            return searches.enter_context(closing(ClusterSearch(client, spec, program, settings, saved)))

        yield make
