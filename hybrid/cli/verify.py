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
@click.argument("result", type=FILE)
def verify_command(model: str, result: Path) -> None:
    """Check the point of a saved result, without the solver.

    RESULT is a file from `hybrid solve MODEL --json`. Its point is evaluated in exact fractions and with Arb.
    That confirms the upper bound of a minimum, or the lower bound of a maximum.

    The exit code is 0 if it is confirmed, 1 if it is refuted, 3 if neither, and 2 for bad input.
    """
    from hybrid.environment.extras import require
    from interval.model.errors import ModelError

    with refusing(ModelError):
        require("verify")
    from hybrid.inputs.load import build_model
    from hybrid.verification.saved_result import read_saved_result
    from hybrid.verification.verify import verify

    with refusing(ModelError), redirect_stdout(sys.stderr):
        saved, loaded = read_saved_result(result), build_model(model)
    with refusing(ModelError, place=str(result)):
        report = verify(loaded, saved)
    click.echo(report)
    sys.exit(EXIT_CODES[report.verdict.name])
