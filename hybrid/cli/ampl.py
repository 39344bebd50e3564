"""`hybrid STUB -AMPL`, the way in which AMPL and Pyomo call a solver."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hybrid.cli.ampl_options import USAGE, Invocation, Wanted, is_flag, option_list, read_invocation
from hybrid.cli.errors import BadInput, refusing, reporting_failures
from hybrid.cli.settings import read_settings
from hybrid.cli.signals import StopSignals
from hybrid.cli.solve import solve

if TYPE_CHECKING:
    from hybrid.formats.nl import NlFile
    from hybrid.result import Result

DISTRIBUTION = "hybrid-interval-optimizer"


class AmplGroup(click.Group):
    """A group whose command line may also be that of an AMPL solver."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "-AMPL" in args or (args and self._begins_ampl_call(args[0])):
            args = ["ampl", "--", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with reporting_failures():
            return super().invoke(ctx)

    def _begins_ampl_call(self, word: str) -> bool:
        return is_flag(word) or (word not in self.commands and os.path.isfile(_source(word)))


@click.command(hidden=True)
@click.argument("words", nargs=-1)
def ampl(words: tuple[str, ...]) -> None:
    """Behave as an AMPL solver. See `hybrid -?`."""
    call = read_invocation(words, os.environ)
    if call.flags & {"-v", "version"}:
        from importlib.metadata import version

        click.echo(f"hybrid {version(DISTRIBUTION)}")
    if "-?" in call.flags:
        click.echo(USAGE)
    if "-=" in call.flags:
        click.echo(option_list({str(each.name): getattr(each, "help", "") for each in solve.params}))
    if call.flags & {"-v", "-?", "-="}:
        return
    if call.stub is None:
        raise BadInput(f"the name of the .nl file is missing.\n{USAGE}")
    with StopSignals() as signals:
        _answer(_source(call.stub), call, signals)


def _source(stub: str) -> Path:
    return Path(stub if stub.lower().endswith(".nl") else f"{stub}.nl")


def _answer(source: Path, call: Invocation, signals: StopSignals) -> None:
    from hybrid.formats.files import check_writable, replacing
    from hybrid.formats.nl import read_nl_file
    from hybrid.formats.sol import sol_text
    from hybrid.inputs.task import Task, read_task
    from hybrid.observers.reading import read_within
    from hybrid.solve import run, start_clock
    from interval.model import build
    from interval.model.errors import ModelError

    settings = read_settings(None, {}, call.assignments)
    if call.assignments and "-e" not in call.flags and Wanted.NO_MESSAGE not in call.wanted:
        click.echo("\n".join(call.assignments))
    answer = Path(call.output) if call.output else source.with_suffix(".sol")
    objective = call.keywords["objno"] - 1
    # Pyomo reads the output through a pipe, and shows it under tee=True.
    progress = call.keywords["outlev"] > 0

    with refusing(ModelError):
        limits, nl = start_clock(settings), read_nl_file(source, objective=None)

    def read() -> Task:
        nonlocal nl
        nl = read_nl_file(source, objective)
        # A .sol file holds one point, so without an objective any feasible one will do.
        return read_task(replace(nl.model, objective=nl.model.objective or build.constant(0.0)), settings)

    with refusing(ModelError), signals.interruptible():
        if Wanted.FILE in call.wanted:
            check_writable(answer)
        task = read_within(limits, read, maximize=False, progress=progress)
        result = run(task, settings, limits=limits, progress=progress)
    message = _message(result, nl)
    x = [] if result.x is None else result.x.tolist()[: nl.header.variables]
    if Wanted.FILE in call.wanted:
        suffixes = _bounds(result) if call.keywords["bestbound"] else {}
        with refusing(OSError, place=str(answer)), replacing(answer) as file:
            file.write(sol_text(nl.header, message, result.status, x, suffixes, objective).encode())
    if Wanted.NO_MESSAGE not in call.wanted:
        click.echo(message)
    if Wanted.VALUES in call.wanted:
        for name, value in zip(result.variables, x, strict=False):
            click.echo(f"{name}  {value!r}")


def _message(result: "Result", nl: "NlFile") -> str:
    from hybrid.formats.printing import enclosure

    cause = f"the lower bound of {nl.crossed[0]} is above its upper bound\n" if nl.crossed else ""
    return (
        f"hybrid: {result.status}; {result.message}\n{cause}"
        f"optimum in {enclosure(result.lower_bound, result.upper_bound)}; {result.nodes} boxes"
    )


def _bounds(result: "Result") -> dict[str, float]:
    """`bestbound` is the name that other solvers give to the bound that no point can beat."""
    best = result.upper_bound if result.maximize else result.lower_bound
    return {"bestbound": best, "lower_bound": result.lower_bound, "upper_bound": result.upper_bound}
