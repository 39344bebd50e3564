"""`hybrid campaign run`, `status` and `report`"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hybrid.cli.errors import INTERRUPTED, BadInput, refusing
from hybrid.cli.options import FILE, Command
from hybrid.cli.settings import assignment
from hybrid.cli.signals import StopSignals

if TYPE_CHECKING:
    from hybrid.campaign.report.findings import Findings


def campaign_options(command: Command) -> Command:
    """Those that `campaign run` and `tune` share."""
    for option in (
        click.option("--scheduler", metavar="ADDRESS", help="Do the runs on this Dask cluster."),
        click.option(
            "--set",
            "assignments",
            multiple=True,
            metavar="KEY=VALUE",
            help="Replace a key at the top of the file: folder=problems, time_limit=10.",
        ),
        click.option(
            "--jobs", type=click.IntRange(1), metavar="N", help="Runs at once.  [as many as fit the cores]"
        ),
        click.option("--out", type=FILE, metavar="DIR", help="The folder of results.  [FILE.out]"),
        click.argument("file", type=FILE, metavar="FILE.toml"),
    ):
        command = option(command)
    return command


@contextmanager
def working_in(folder: Path) -> Iterator[None]:
    """Bad input, a disk that fails and Ctrl-C each end the command with one message."""
    try:
        with StopSignals() as signals, signals.interruptible():
            from interval.model.errors import ModelError

            with refusing(ModelError):
                yield
    except OSError as error:
        raise BadInput(f"{error.filename or folder}: {error.strerror or error}.") from error
    except KeyboardInterrupt:
        click.echo("Stopped. What has finished is saved, and the same command does the rest.", err=True)
        sys.exit(INTERRUPTED)


@click.group()
def campaign() -> None:
    """Run problems x configs x seeds from a TOML file, and report on them."""


@campaign.command()
@campaign_options
@click.option("--only", multiple=True, metavar="CONFIG", help="Do the runs of this config alone. Repeatable.")
@click.option("--redo", multiple=True, metavar="CONFIG", help="Do its runs again; or those that `failed`.")
def run(
    file: Path,
    out: Path | None,
    jobs: int | None,
    assignments: tuple[str, ...],
    scheduler: str | None,
    only: tuple[str, ...],
    redo: tuple[str, ...],
) -> None:
    """Do the runs that are missing or have changed.

    It may be stopped at any moment, in any way: the same command goes on from there.
    """
    out = out or Path(f"{file.stem}.out")
    with working_in(out):
        from hybrid.campaign.folder import Folder
        from hybrid.campaign.pool import open_pool
        from hybrid.campaign.run import run_campaign
        from hybrid.campaign.spec import read_campaign

        spec = read_campaign(file, [assignment(text) for text in assignments])
        with open_pool(spec.configs, jobs, scheduler) as pool:
            run_campaign(spec, Folder(out), pool, only, redo)
        _show_status(out)


@campaign.command()
@click.argument("folder", type=FILE, metavar="DIR")
def status(folder: Path) -> None:
    """Show how many runs are left, and how the others ended."""
    with working_in(folder):
        _show_status(folder)


@campaign.command()
@click.argument("folder", type=FILE, metavar="DIR")
@click.option(
    "--plot", type=FILE, metavar="FILE", help="Save the performance profiles as .png, .svg or .pdf."
)
def report(folder: Path, plot: Path | None) -> None:
    """Compare the configs, and write DIR/results.csv and DIR/report.html."""
    with working_in(folder):
        from hybrid.campaign.report.tables import comparisons
        from hybrid.campaign.report.write import write_profiles, write_report
        from hybrid.plots import check_picture

        findings = _read(folder)
        if plot is not None:
            check_picture(plot)
            write_profiles(findings, plot)
        tables = (table.with_caption() for table in comparisons(findings.scores))
        click.echo("\n\n".join([findings.standing(), *tables, ""]), nl=False)
        click.echo(f"Wrote {' and '.join(map(str, write_report(findings, folder)))}.")
        _show_verdict(findings)


def _read(folder: Path) -> "Findings":
    from hybrid.campaign.folder import Folder
    from hybrid.campaign.report.findings import Findings

    return Findings(Folder(folder))


def _show_status(folder: Path) -> None:
    findings = _read(folder)
    click.echo(f"{findings.standing()}\n\n{findings.progress()}\n")
    _show_verdict(findings)


def _show_verdict(findings: "Findings") -> None:
    if not findings.conflicts:
        click.echo(findings.verdict())
        return
    click.secho(
        "\n  ".join([findings.verdict(), *map(str, findings.conflicts)]), fg="red", bold=True, err=True
    )
