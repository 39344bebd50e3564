"""`hybrid compare`"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from hybrid.cli.errors import INTERRUPTED, refusing
from hybrid.cli.options import solver_options
from hybrid.cli.output import print_answer
from hybrid.cli.settings import read_settings
from hybrid.cli.signals import StopSignals


@click.command()
@click.argument("models", metavar="MODEL...", nargs=-1, required=True)
@click.option("--modes", default="interval,hybrid", metavar="M,M", help="Also evolution.  [interval,hybrid]")
@click.option("--repeats", type=int, default=3, metavar="N", help="Runs of each mode, seed after seed.  [3]")
@solver_options
def compare(
    models: tuple[str, ...],
    modes: str,
    repeats: int,
    maximize: bool | None,
    assignments: tuple[str, ...],
    config: Path | None,
    as_json: bool | None,
    plot: Path | None,
    **flags: Any,
) -> None:
    """Run several modes on the same problems, seeds and cores.

    It prints the median and the range of each measure. A run stops after 60 seconds unless --time-limit is
    given. After Ctrl-C it prints the runs that have ended.
    """
    with StopSignals() as signals:
        from hybrid.comparison import Comparison
        from hybrid.comparison.runs import compare_settings
        from hybrid.plots import check_picture

        settings = read_settings(config, flags, assignments)
        try:
            with refusing(ValueError), redirect_stdout(sys.stderr), signals.interruptible():
                if plot is not None:
                    check_picture(plot)
                comparison = compare_settings(
                    models, settings, modes, repeats, progress=sys.stderr.isatty(), maximize=bool(maximize)
                )
        except KeyboardInterrupt:  # before the first run
            comparison = Comparison((), interrupted=True)
        print_answer(comparison, as_json)
        if plot is not None and comparison.runs:
            with refusing(OSError, place=str(plot)):
                comparison.plot(plot)
    sys.exit(INTERRUPTED if comparison.interrupted else 0)
