"""`hybrid tune`"""

from pathlib import Path

import click

from hybrid.cli.campaign import campaign_options, working_in
from hybrid.cli.settings import assignment


@click.command()
@campaign_options
@click.option(
    "--trials", type=click.IntRange(1), metavar="N", help="In all, those done before included.  [50]"
)
def tune(
    file: Path,
    out: Path | None,
    jobs: int | None,
    assignments: tuple[str, ...],
    scheduler: str | None,
    trials: int | None,
) -> None:
    """Search for the options that close a campaign's problems fastest.

    It writes them to DIR/tuned.toml, and tells their gain on runs that it has not tuned on.
    It may be stopped at any moment: the same command goes on from there.
    """
    out = out or Path(f"{file.stem}.out")
    with working_in(out):
        from hybrid.environment.extras import require

        require("tune")
        from hybrid.campaign.pool import open_pool
        from hybrid.campaign.spec import read_campaign
        from hybrid.campaign.tune.setup import read_setup
        from hybrid.campaign.tune.tuner import Tuner

        campaign = read_campaign(file, [assignment(text) for text in assignments])
        setup = read_setup(campaign)
        with open_pool([setup.base], jobs, scheduler) as pool:
            click.echo(Tuner(campaign, setup, pool, out).tune(trials or setup.trials))
