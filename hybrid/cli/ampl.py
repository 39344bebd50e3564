"""`hybrid STUB -AMPL`, the way in which AMPL and Pyomo call a solver."""

import os
import re
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import click

from hybrid.cli.errors import refusing
from hybrid.cli.settings import read_settings
from hybrid.cli.signals import StopSignals

FLAG = "-AMPL"
VARIABLE = "hybrid_options"


class AmplGroup(click.Group):
    """A group whose command line may also be that of an AMPL solver."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if FLAG in args:
            args = ["ampl", "--", *(word for word in args if word != FLAG)]
        return super().parse_args(ctx, args)


@click.command(hidden=True)
@click.argument("stub")
@click.argument("options", nargs=-1)
def ampl(stub: str, options: tuple[str, ...]) -> None:
    """Solve STUB.nl and write STUB.sol. The OPTIONS, as KEY=VALUE, override those in $hybrid_options."""
    with StopSignals() as signals:
        from hybrid.formats.files import check_writable, replacing
        from hybrid.formats.nl import read_nl_with_header
        from hybrid.formats.printing import enclosure
        from hybrid.formats.sol import sol_text
        from hybrid.inputs.task import read_task
        from hybrid.solve import run
        from interval.model import build
        from interval.model.errors import ModelError

        with refusing(ValueError, place=VARIABLE):
            words = [*shlex.split(re.sub(r"\s*=\s*", "=", os.environ.get(VARIABLE, ""))), *options]
        settings = read_settings(None, {}, _assignments(words))
        source = Path(stub if stub.lower().endswith(".nl") else f"{stub}.nl")
        answer = source.with_suffix(".sol")
        with refusing(ModelError), signals.interruptible():
            model, header = read_nl_with_header(source)
            check_writable(answer)
            if model.objective is None:  # a .sol file holds one point, so any feasible one will do
                model = replace(model, objective=build.constant(0.0))
            result = run(read_task(model, settings), settings, progress=sys.stderr.isatty())
        message = (
            f"hybrid: {result.status}; {result.message}\n"
            f"optimum in {enclosure(result.lower_bound, result.upper_bound)}; {result.nodes} boxes"
        )
        x = [] if result.x is None else result.x.tolist()
        with refusing(OSError, place=str(answer)), replacing(answer) as file:
            file.write(sol_text(header, message, result.status, x).encode())
        click.echo(message)


def _assignments(words: list[str]) -> list[str]:
    """AMPL lets a space stand for the `=`."""
    rest = iter(words)
    return [word if "=" in word else "=".join([word, next(rest, "")]).removesuffix("=") for word in rest]
