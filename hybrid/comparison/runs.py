"""`compare`: the modes on the same problems, seeds and cores."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from time import process_time
from typing import Any

from hybrid.comparison import Comparison, Run
from hybrid.cooperation.memetic import import_libraries
from hybrid.environment.machine import confined_to
from hybrid.inputs.task import STATEMENT, check_fit, read_task
from hybrid.options import Mode, Settings
from hybrid.result import Status
from hybrid.solve import run
from interval.model.errors import ModelError
from option_checks import choice, whole

DEFAULT_TIME_LIMIT = 60.0


def compare(
    problems: Any,
    bounds: Any = None,
    *,
    modes: str | Iterable[str] = ("interval", "hybrid"),
    repeats: int = 3,
    progress: bool = False,
    **options: Any,
) -> Comparison:
    """Solve each problem several times in each mode. Print the result for a table of medians and ranges.

    Ctrl-C returns the runs that have finished.

    Args:
        problems: one problem as `solve_hybrid` takes it, a list of them, or a dict of them by name.
        bounds: for functions, a pair (low, high) for each variable.
        modes: any of "interval", "hybrid" and "evolution".
        repeats: how often each mode solves each problem. The seeds count up from `seed`, or from 1.
        progress: show a progress line on standard error.
        **options: the keywords of `solve_hybrid`, except `mode`, `checkpoint`, `certificate` and `callback`.
            Here `time_limit` is 60 seconds by default.
    """
    if "mode" in options:
        raise ValueError(f"compare runs several modes. Write modes=[{options['mode']!r}, ...].")
    statement = {name: options.pop(name) for name in STATEMENT if name in options}
    settings = Settings.from_mapping(options)
    return compare_settings(problems, settings, modes, repeats, progress=progress, bounds=bounds, **statement)


def compare_settings(
    problems: Any,
    settings: Settings,
    modes: str | Iterable[str],
    repeats: int,
    *,
    progress: bool,
    **statement: Any,
) -> Comparison:
    if settings.certificate:
        raise ModelError("compare writes no certificates. Use a campaign with certificate = true.")
    first_seed = 1 if settings.seed is None else settings.seed
    settings = replace(settings, time_limit=settings.time_limit or DEFAULT_TIME_LIMIT).completed()
    seeds = range(first_seed, first_seed + whole("repeats", repeats))
    variants = [replace(settings, mode=mode) for mode in _modes(modes)]
    # Every problem is read and checked before the first run, and no run pays for an import.
    strictest = min(variants, key=lambda variant: variant.mode is Mode.EVOLUTION)
    tasks = {name: read_task(problem, strictest, **statement) for name, problem in _named(problems)}
    for task, variant in product(tasks.values(), variants):
        check_fit(task, variant)
    import_libraries(settings.evolution)

    runs: list[Run] = []
    try:
        with confined_to(settings.threads):
            # The modes take turns, so that a change in the machine's load falls on all alike.
            for name, seed, variant in product(tasks, seeds, variants):
                started = process_time()
                label = f"{name} {variant.mode} {seed - first_seed + 1}/{len(seeds)}"
                result = run(tasks[name], replace(variant, seed=seed), progress=progress and label)
                if result.status is Status.INTERRUPTED:
                    raise KeyboardInterrupt
                runs.append(Run(name, result, process_time() - started))
    except KeyboardInterrupt:
        return Comparison(tuple(runs), interrupted=True)
    return Comparison(tuple(runs))


def _modes(modes: str | Iterable[str]) -> list[Mode]:
    names = [name.strip() for name in modes.split(",")] if isinstance(modes, str) else list(modes)
    if not names:
        raise ValueError(f"modes must name at least one of {', '.join(Mode)}.")
    return list(dict.fromkeys(choice("each of modes", name, Mode) for name in names))


def _named(problems: Any) -> list[tuple[str, Any]]:
    if isinstance(problems, Mapping):
        return [(str(name), problem) for name, problem in problems.items()]
    single = isinstance(problems, str) or not isinstance(problems, Iterable)
    named: dict[str, Any] = {}
    for number, problem in enumerate([problems] if single else problems, start=1):
        is_path = isinstance(problem, str | os.PathLike)
        name = str(problem) if is_path else getattr(problem, "__name__", f"problem {number}")
        named[f"{name} ({number})" if name in named else name] = problem
    return list(named.items())
