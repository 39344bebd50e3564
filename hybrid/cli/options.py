"""The options that `solve` and `compare` share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Command = Callable[..., Any]
FILE = click.Path(path_type=Path)


def _option(*names: str, metavar: str, help: str, **more: Any) -> Callable[[Command], Command]:
    return click.option(*names, metavar=metavar, help=help, **more)


def _flag(*names: str, help: str) -> Callable[[Command], Command]:
    """None when it is not given, so that it does not override `--config`."""
    return click.option(*names, is_flag=True, default=None, help=help)


_OPTIONS = (
    _option("--strategy", metavar="S", help="auto (the default), or a method by name, such as ibexopt."),
    _option("--eps-obj", type=float, metavar="E", help="Stop at a gap of E * |value|.  [1e-8]"),
    _option("--eps-abs", type=float, metavar="E", help="Or at a gap of E.  [--eps-obj]"),
    _option(
        "--eps-eq",
        "--eps-h",
        type=float,
        metavar="E",
        help="Equalities hold to within E; 0 for exactly.  [1e-8]",
    ),
    _option("--eps-ineq", type=float, metavar="E", help="Inequalities may be violated by E.  [0]"),
    _flag("--maximize", help="Maximize the objective."),
    _flag("--all-minimizers", help="Enclose every global minimizer in a box."),
    _option("--eps-x", type=float, metavar="E", help="The width to which those boxes are refined.  [1e-6]"),
    _option(
        "-t", "--time-limit", "--timeout", type=float, metavar="S", help="Stop after S seconds of wall time."
    ),
    _option("--node-limit", type=float, metavar="N", help="Stop after N boxes."),
    _option("--memory-limit", metavar="SIZE", help="Such as 2GB, for the open boxes.  [half the memory]"),
    _option("--threads", type=int, metavar="N", help="Search workers.  [the usable cores]"),
    _option("--seed", type=int, metavar="N", help="Seed of all random choices."),
    _flag("--deterministic", help="One worker in lockstep with the population, so that a seed repeats."),
    _option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Any option: evolution.population=40.",
    ),
    _option("--config", type=FILE, metavar="FILE", help="Options in TOML. Flags and --set override them."),
    _flag("--json", "as_json", help="Print one JSON object."),
    _option("--plot", type=FILE, metavar="FILE", help="Draw the bounds against time, as .png, .svg or .pdf."),
)


def solver_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
