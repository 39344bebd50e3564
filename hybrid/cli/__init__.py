"""The `hybrid` command. Its modules import the solver only inside a command, so that `--help` is instant."""

import click

from hybrid.cli.ampl import DISTRIBUTION, AmplGroup, ampl
from hybrid.cli.campaign import campaign
from hybrid.cli.catalogue import list_command
from hybrid.cli.compare import compare
from hybrid.cli.solve import solve
from hybrid.cli.tune import tune
from hybrid.cli.verify import verify_command


@click.group(
    cls=AmplGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(None, "-v", "--version", package_name=DISTRIBUTION, message="%(version)s")
def main() -> None:
    """Global optimization with a proof.

    AMPL and Pyomo call it as: hybrid STUB -AMPL [KEY=VALUE]...  See hybrid -?
    """


main.add_command(solve)
main.add_command(compare)
main.add_command(campaign)
main.add_command(tune)
main.add_command(verify_command)
main.add_command(list_command)
main.add_command(ampl)
