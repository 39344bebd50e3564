"""The flags of `ibexopt` that are more than another name for one of ours."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from hybrid.cli.errors import refusing
from hybrid.cli.options import Command

if TYPE_CHECKING:
    from hybrid.inputs.task import Task
    from hybrid.options import Settings
    from hybrid.result import Result


def _positive(context: click.Context, option: click.Parameter, value: float | None) -> float | None:
    if value is None:
        return None
    from option_checks import positive

    with refusing(ValueError):
        return positive("/".join(option.opts), value)


def ibexopt_options(command: Command) -> Command:
    gap: dict[str, Any] = {"type": float, "metavar": "E", "callback": _positive}
    for option in (
        click.option("--rigor", is_flag=True, help="As in ibexopt: the same as --eps-eq 0."),
        click.option(
            "-a", "--abs-eps-f", help="As in ibexopt: stop at this absolute gap.  [--eps-obj]", **gap
        ),
        click.option("-r", "--rel-eps-f", help="As in ibexopt: or at this relative gap.  [--eps-obj]", **gap),
    ):
        command = option(command)
    return command


def run_to_gaps(
    task: "Task", settings: "Settings", relative: float | None, absolute: float | None, **more: Any
) -> "Result":
    """A solve that ends at whichever of the two gaps it reaches first. Each defaults to the usual one."""
    from hybrid.formats.checkpoint import read_checkpoint
    from hybrid.solve import run

    if relative is None and absolute is None:
        return run(task, settings, **more)
    # ibexopt relates its gap to the bound that is nearer to zero.
    ratio, width = relative or settings.eps_obj, absolute or settings.tolerance.absolute
    asked = replace(settings, eps_obj=ratio / (1 + ratio), eps_abs=width)
    if (path := more.get("checkpoint")) is not None and os.path.exists(path):
        # Version 0.1.0 had one tolerance, and saved its checkpoints under the smaller of the two.
        saved = read_checkpoint(path).identity
        if (saved.eps_obj, saved.eps_abs) == (min(asked.eps_obj, width), None):
            asked = replace(settings, eps_obj=saved.eps_obj, eps_abs=None)
    result = run(task, asked, **more)
    if settings.eps_abs is not None or not result.success:
        return result
    # Either gap is within the larger tolerance, which is therefore the `eps_obj` that the result meets.
    return replace(result, settings=replace(result.settings, eps_obj=max(ratio, width), eps_abs=None))
