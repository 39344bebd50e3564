"""`hybrid verify`"""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import click

from hybrid.cli.errors import refusing
from hybrid.cli.options import FILE

EXIT_CODES = {"CONFIRMED": 0, "REFUTED": 1, "UNDECIDED": 3}


@click.command("verify")
@click.argument("model")
@click.argument("file", type=FILE)
def verify_command(model: str, file: Path) -> None:
    """Check a certificate or a saved result, without the solver.

    If FILE is from `hybrid solve MODEL --certificate FILE`, both of its bounds are checked. If it is from
    `hybrid solve MODEL --json`, its point is. That confirms the upper bound of a minimum, or the lower bound
    of a maximum.

    The exit code is 0 if it is confirmed, 1 if it is refuted or a step fails, 3 if neither, and 2 for bad
    input.
    """
    from hybrid.check import verify
    from hybrid.formats.certificate import is_for_a_maximum
    from interval.model.errors import ModelError

    # `hybrid solve --maximize` can turn any model round, and the verdict names the sense that it holds for.
    with refusing(ModelError), redirect_stdout(sys.stderr):
        report = verify(model, file, maximize=is_for_a_maximum(file))
    click.echo(report)
    sys.exit(EXIT_CODES[report.verdict.name])
