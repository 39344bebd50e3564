"""`solve_hybrid`: from a problem in any form, and its options, to a result."""

import os
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from evolution import EvolutionOptions
from hybrid.certification import second_pass
from hybrid.cooperation.exchange import Exchange
from hybrid.cooperation.loop import cooperate, evolve, offer_known_points
from hybrid.cooperation.memetic import import_libraries
from hybrid.cooperation.polishing import polish_incumbent
from hybrid.cooperation.population_runner import population_runner
from hybrid.cooperation.search_factory import SearchMaker, make_search
from hybrid.cooperation.search_runner import SearchRunner
from hybrid.cooperation.state import SolveState
from hybrid.inputs.task import STATEMENT, Task, check_fit, read_task
from hybrid.observers.progress_line import ProgressLine
from hybrid.observers.reading import read_within
from hybrid.observers.reporter import Callback, Observer, Reporter
from hybrid.options import Mode, Settings
from hybrid.progress import Progress
from hybrid.result import Result, Status
from hybrid.runtime.limits import STOPS, Limits, status_of
from hybrid.runtime.request import Request
from interval.options import SearchOptions
from interval.polling import polling


def solve_hybrid(
    problem: Any,
    bounds: Any = None,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
    maximize: bool = False,
    x0: ArrayLike | None = None,
    mode: str = "hybrid",
    strategy: str = "auto",
    eps_obj: float = 1e-8,
    eps_abs: float | None = None,
    eps_eq: float = 1e-8,
    eps_ineq: float = 0.0,
    all_minimizers: bool = False,
    eps_x: float = 1e-6,
    time_limit: float | None = None,
    node_limit: int | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    search: SearchOptions | Mapping[str, Any] | None = None,
    evolution: EvolutionOptions | Mapping[str, Any] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
) -> Result:
    """Find the global optimum, and prove it: `lower_bound <= optimum <= upper_bound` after every stop.

    Args:
        problem: a NumPy function of `x`, a `Problem`, a file's path, or a catalogue name such as "rana:4".
        bounds: for a function, a pair (low, high) for each variable, or SciPy's `Bounds`.
        args: further arguments of the function.
        constraints: SciPy's forms, or functions such as `lambda x: x[0] * x[1] >= 0.75`.
        integrality: for each variable, whether it is an integer.
        maximize: maximize the objective.
        x0: a point to start from. It need not be feasible.
        mode: "hybrid", "interval" (the search alone) or "evolution" (the population alone).
        strategy: the name of a set of `search` options.
        eps_obj: the solve is optimal once the gap is at most `max(eps_abs, eps_obj * |fun|)`.
        eps_abs: the absolute gap; by default, `eps_obj`.
        eps_eq: an equality must hold to within this; with 0, exactly.
        eps_ineq: an inequality may be violated by this much.
        all_minimizers: also return boxes that hold every global minimizer.
        eps_x: the width to which those boxes are refined.
        time_limit: in seconds of wall time, tracing and presolve included.
        node_limit: in boxes.
        memory_limit: for the open boxes, in bytes or as "2GB"; by default, half the memory.
        threads: the number of search workers; by default, the usable cores.
        seed: of all random choices; by default it is drawn, and kept in `result.settings`.
        deterministic: run the population and one worker in lockstep, so that a seed repeats bit for bit.
        search: `SearchOptions`, or a dict of them, which override the strategy's.
        evolution: `EvolutionOptions`, or a dict of them.
        checkpoint: a file in which progress is saved, and from which it is resumed if the file exists.
        certificate: a file to which a second pass writes a proof of both bounds, which `verify` checks.
        callback: called with a `Progress` many times a second; it stops the solve by returning True.
        progress: show a progress line on standard error.

    Raises:
        ModelError: the problem or the checkpoint cannot be used.
        ValueError: an option has a wrong value.
    """
    given = locals()
    settings = Settings.from_mapping({option.name: given[option.name] for option in fields(Settings)})
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function of one argument, not {callback!r}.")
    if not isinstance(checkpoint, str | os.PathLike | None):
        raise ValueError(f"checkpoint must be the path of a file, not {checkpoint!r}.")
    limits = start_clock(settings)
    read = partial(read_task, problem, settings, bounds=bounds, **{name: given[name] for name in STATEMENT})
    task = read_within(limits, read, maximize=maximize is True, progress=progress)
    return run(task, settings, limits=limits, checkpoint=checkpoint, callback=callback, progress=progress)


def run(
    task: Task,
    settings: Settings,
    *,
    limits: Limits | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    callback: Callback | None = None,
    progress: bool | str = False,
    observer: Observer | None = None,
    maker: SearchMaker = make_search,
) -> Result:
    """Solve a task. Without `limits`, the clock starts now. `progress` may be a label for its line."""
    check_fit(task, settings)
    limits = limits or start_clock(settings)
    path = None if checkpoint is None or task.stopped else Path(checkpoint)
    request = Request(task, settings.completed(), limits, path)
    finish = second_pass(request, bool(progress))

    exchange = Exchange(settings.tolerance, limits.seconds)
    search, population = SearchRunner(request, exchange, maker), population_runner(request, exchange)
    with closing(ProgressLine(progress if isinstance(progress, str) else "")) as line:
        callbacks = [each for each in (line.write if progress else None, callback) if each]
        reporter = Reporter(SolveState(request, exchange, search, population), observer, callbacks)
        status = task.stopped
        try:
            if status is None:
                with polling(reporter.check):
                    offer_known_points(request, exchange)
                    if settings.mode is Mode.EVOLUTION:
                        status = evolve(population, request, exchange, reporter.observe)
                    else:
                        status = cooperate(search, population, limits, reporter.observe)
                polish_incumbent(request, exchange, status)
            result, is_cancelled = reporter.conclude(status), False
        except STOPS as stop:
            result = reporter.conclude(status or status_of(stop), in_haste=True)
            is_cancelled = status_of(stop) is Status.INTERRUPTED
    return finish(result, is_cancelled)


def start_clock(settings: Settings) -> Limits:
    if settings.mode is Mode.EVOLUTION:
        import_libraries(settings.evolution)
    return Limits(settings)
