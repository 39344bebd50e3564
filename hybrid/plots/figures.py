"""The figures of `hybrid solve` and `hybrid compare`, and their files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hybrid.environment.extras import require
from hybrid.formats.files import check_writable, replacing
from hybrid.inputs.task import Task
from hybrid.plots.convergence import draw_convergence
from hybrid.plots.plane import Snapshots, draw_plane
from hybrid.result import Result
from hybrid.runtime.limits import Limits
from hybrid.runtime.request import Request
from interval.model.errors import ModelError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Dots per inch, and the most dots along a side that Matplotlib can draw.
RESOLUTION, MOST_DOTS = 120, 60_000


def check_picture(path: Path) -> None:
    """Refuse now what would fail once the solve is over."""
    require("plot")
    from matplotlib.backend_bases import FigureCanvasBase

    if _format(path) not in FigureCanvasBase.get_supported_filetypes():
        raise ModelError(f"{path}: not the name of a picture. Let it end in .png, .svg or .pdf.")
    check_writable(path)


def plot_solve(path: Path, name: str, task: Task, result: Result, snapshots: Snapshots) -> None:
    has_plane = len(task.variables) == 2
    figure = _figure(12.5 if has_plane else 7, 6)
    figure.suptitle(f"{name}: {result.status}", parse_math=False)
    grid = figure.add_gridspec(2, 2 if has_plane else 1)
    draw_convergence(figure.add_subplot(grid[0, 0]), figure.add_subplot(grid[1, 0]), [result])
    if has_plane:
        snapshots.add_start(task, result)
        landscape = Request(task, result.settings, Limits(result.settings)).landscape
        draw_plane(figure.add_subplot(grid[:, 1]), landscape, result, snapshots)
    _save(figure, path)


def plot_comparison(path: Path, results: Mapping[str, Sequence[Result]]) -> None:
    """One row for each problem."""
    figure = _figure(12, 3.4 * len(results))
    for name, (bounds, gap) in zip(results, figure.subplots(len(results), 2, squeeze=False), strict=True):
        bounds.set_title(name, loc="left", parse_math=False)
        draw_convergence(bounds, gap, results[name])
    _save(figure, path)


def _figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=min(RESOLUTION, MOST_DOTS / height), layout="constrained")


def _save(figure: "Figure", path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=_format(path))


def _format(path: Path) -> str:
    return path.suffix.removeprefix(".").lower()
