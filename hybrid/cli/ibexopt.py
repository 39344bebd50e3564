"""The flags of `ibexopt` that are more than another name for one of ours."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from hybrid.cli.errors import refusing
from hybrid.cli.options import Command

if TYPE_CHECKING:
    from hybrid.inputs.task import Task
    from hybrid.options import Settings
    from hybrid.progress import Progress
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
    """A solve that ends at whichever of the two gaps it reaches first. Each defaults to `eps_obj`."""
    from hybrid.observers.messages import MESSAGES
    from hybrid.result import Status
    from hybrid.solve import run

    if relative is None and absolute is None:
        return run(task, settings, **more)
    ratio, width = relative or settings.eps_obj, absolute or settings.tolerance.absolute
    if settings.eps_abs is not None:
        return run(task, replace(settings, eps_obj=ratio / (1 + ratio), eps_abs=width), **more)

    def is_reached(now: "Progress | Result") -> bool:
        nearest_to_zero = max(now.lower_bound, -now.upper_bound, 0.0)
        return now.x is not None and now.gap <= max(width, ratio * nearest_to_zero) < math.inf

    # A search that closes this gap has reached one of the two. One that refines minimizers must go that far.
    strict = replace(settings, eps_obj=min(ratio / (1 + ratio), width))
    if settings.all_minimizers or task.is_system:
        return run(task, strict, **more)
    result = run(task, strict, callback=is_reached, **more)
    if not is_reached(result):
        return result
    # Either gap is within the larger tolerance, which is therefore the `eps_obj` that the result meets.
    met = replace(result.settings, eps_obj=max(ratio, width))
    message = result.message.replace(MESSAGES[result.status], MESSAGES[Status.OPTIMAL], 1)
    return replace(result, status=Status.OPTIMAL, success=True, message=message, settings=met)
