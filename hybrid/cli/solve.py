"""`hybrid solve`"""

import sys
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import click

from hybrid.cli.errors import INTERRUPTED, refusing
from hybrid.cli.ibexopt import ibexopt_options, run_to_gaps
from hybrid.cli.options import FILE, solver_options
from hybrid.cli.output import print_answer
from hybrid.cli.settings import read_settings
from hybrid.cli.signals import StopSignals

EXIT_CODES = {"optimal": 0, "infeasible": 0, "unbounded": 0, "converged": 0, "interrupted": INTERRUPTED}
STOPPED_AT_A_LIMIT = 3


@click.command()
@click.argument("model")
@click.option("--mode", metavar="M", help="hybrid (the default), interval, or evolution (no lower bound).")
@solver_options
@click.option("--checkpoint", type=FILE, metavar="FILE", help="Save progress there; resume if it exists.")
@click.option("--certificate", metavar="FILE", help="Write a proof of both bounds, for hybrid verify.")
@click.option("--scheduler", metavar="ADDRESS", help="Spread the search over this Dask cluster.")
@ibexopt_options
def solve(
    model: str,
    maximize: bool | None,
    assignments: tuple[str, ...],
    config: Path | None,
    checkpoint: Path | None,
    scheduler: str | None,
    as_json: bool | None,
    plot: Path | None,
    rel_eps_f: float | None,
    abs_eps_f: float | None,
    rigor: bool,
    **flags: Any,
) -> None:
    """Find the global optimum of MODEL, and prove it.

    MODEL is a Minibex, .nl or .py file, or a catalogue name with its dimension, such as eggholder:5.

    The exit code is 0 for an answer, 3 at a limit, 130 after Ctrl-C, and 2 for bad input.
    The bounds hold after every stop.
    """
    with StopSignals() as signals, ExitStack() as cluster:
        from hybrid.cluster import search_maker
        from hybrid.inputs.task import Task, read_task
        from hybrid.observers.reading import read_within
        from hybrid.plots import Snapshots, check_picture, plot_solve
        from hybrid.result import Status
        from hybrid.solve import run, start_clock
        from interval.model.errors import ModelError

        settings = read_settings(config, flags | {"eps_eq": 0.0} if rigor else flags, assignments)
        task, snapshots = Task.unread(Status.INTERRUPTED, bool(maximize)), Snapshots()
        try:
            # Whatever a Python model prints must not mix with the result.
            with refusing(ModelError), redirect_stdout(sys.stderr), signals.interruptible():
                if plot is not None:
                    check_picture(plot)
                limits, progress = start_clock(settings), sys.stderr.isatty()
                read = partial(read_task, model, settings, maximize=task.maximize)
                task = read_within(limits, read, maximize=task.maximize, progress=progress)
                maker = cluster.enter_context(
                    search_maker(None if task.stopped else scheduler, task, settings)
                )
                result = run_to_gaps(
                    task,
                    settings,
                    rel_eps_f,
                    abs_eps_f,
                    checkpoint=checkpoint,
                    limits=limits,
                    progress=progress,
                    observer=snapshots.record if plot and len(task.variables) == 2 else None,
                    maker=maker,
                )
        except KeyboardInterrupt:  # before the solve began
            result, plot = run(Task.unread(Status.INTERRUPTED, task.maximize), settings), None
        print_answer(result, as_json)
        if plot is not None and not task.stopped:
            with refusing(OSError, place=str(plot)), redirect_stdout(sys.stderr):
                plot_solve(plot, model, task, result, snapshots)
    sys.exit(EXIT_CODES.get(result.status, STOPPED_AT_A_LIMIT))
