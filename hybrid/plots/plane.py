"""For two variables: the open boxes and the population, over a contour map."""

from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from evolution import Landscape
from hybrid.cooperation.state import SolveState
from hybrid.inputs.task import Task
from hybrid.options import Mode
from hybrid.result import Result
from hybrid.solve import run
from interval.search import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A stage shows so many of the first so many open boxes.
MOST_BOXES, SAMPLED_BOXES, MOST_STAGES = 4000, 200_000, 4
# The map has up to this many points a side; fewer if the function would take longer than this on them.
FINEST_GRID, COARSEST_GRID, MAP_SECONDS = 300, 8, 2.0
# A longer side is shown only as far as there is something to see.
LONGEST_SIDE = 1e7
# A solve first reports after 32 boxes, and a short one has no population. So these starts are run again for
# the picture, each for at most so many seconds.
FIRST_NODES, FIRST_GENERATIONS, REPLAY_SECONDS = (1, 3, 7, 15), 20, 0.25
BOX_COLOURS = ("#56b4e9", "#0072b2", "#e69f00", "#d55e00")


class Snapshots:
    """The open boxes each time that the count of nodes has doubled, and the first and latest population."""

    def __init__(self) -> None:
        self.stages: dict[int, Array] = {}
        self.populations: dict[str, Array] = {}

    def record(self, state: SolveState) -> None:
        nodes = 0 if state.step is None else state.step.nodes
        is_due = nodes >= 2 * max((each for each in self.stages if each <= nodes), default=0)
        if state.search is not None and is_due and len(boxes := state.search.promising_boxes(SAMPLED_BOXES)):
            self.stages[nodes] = boxes[:: len(boxes) // MOST_BOXES + 1]
        if state.memetic is not None:
            self.populations["last" if self.populations else "first"] = state.memetic.population.snapshot()

    def add_start(self, task: Task, result: Result) -> None:
        settings = replace(result.settings, time_limit=REPLAY_SECONDS)
        for nodes in (each for each in FIRST_NODES if each < result.nodes):
            run(task, replace(settings, mode=Mode.INTERVAL, node_limit=nodes), observer=self.record)
        if settings.mode is Mode.HYBRID and not self.populations and not task.is_system:
            short = replace(settings.evolution, generations=FIRST_GENERATIONS, polish=False)
            alone = replace(settings, mode=Mode.EVOLUTION, all_minimizers=False, evolution=short)
            run(task, alone, observer=self.record)


def draw_plane(axes: "Axes", landscape: Landscape, result: Result, snapshots: Snapshots) -> None:
    window = _window(landscape.domain, result)
    with np.errstate(all="ignore"):
        _draw_map(axes, landscape, window, result.maximize)
    _draw_boxes(axes, sorted(snapshots.stages.items()), window)
    for (age, points), colour in zip(snapshots.populations.items(), ("white", "#009e73"), strict=False):
        _mark(axes, points, window, f"{age} population", s=16, c=colour, edgecolors="black", lw=0.5)
    if result.minimizers:
        centres = np.array([np.clip(each.box.T, *window.T).mean(axis=0) for each in result.minimizers])
        _mark(axes, centres, window, "minimizers", s=70, c="black", marker="x")
    if result.x is not None:
        _mark(axes, result.x[None], window, "best point", s=220, c="#f0e442", marker="*", edgecolors="black")
    axes.set(xlim=window[0], ylim=window[1])
    axes.set_xlabel(result.variables[0], parse_math=False)
    axes.set_ylabel(result.variables[1], parse_math=False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False)


def _mark(axes: "Axes", points: Array, window: Array, label: str, **style: Any) -> None:
    x, y = points[((window[:, 0] <= points) & (points <= window[:, 1])).all(axis=1)].T
    axes.scatter(x, y, label=label, zorder=3, clip_on=False, **style)


def _window(domain: Array, result: Result) -> Array:
    """The domain, with a huge side cut down around the best point, and a flat one widened."""
    low, high = domain.T
    centre = np.clip(np.clip(0.0, low, high) if result.x is None else result.x, -1e100, 1e100)
    reach = 5 * np.maximum(1.0, np.abs(centre))
    huge = ~(high / 2 - low / 2 < LONGEST_SIDE / 2)
    low = np.where(huge, np.maximum(low, centre - reach), low)
    high = np.where(huge, np.minimum(high, centre + reach), high)
    flat = ~(low < high)
    return np.column_stack([np.where(flat, centre - reach, low), np.where(flat, centre + reach, high)])


def _draw_map(axes: "Axes", landscape: Landscape, window: Array, maximize: bool) -> None:
    """Better is darker. Inequalities hatch what they exclude, and equalities are lines."""
    started = perf_counter()
    _sample(landscape, window, COARSEST_GRID)
    affordable = COARSEST_GRID * (MAP_SECONDS / (perf_counter() - started)) ** 0.5
    x, y, values, bodies = _sample(landscape, window, int(np.clip(affordable, COARSEST_GRID, FINEST_GRID)))
    values = np.ma.masked_invalid(-values if maximize else values)
    # Levels at quantiles show the shape near the optimum, however steep the function is elsewhere.
    if (
        values.count()
        and len(levels := np.unique(np.quantile(values.compressed(), np.linspace(0, 1, 15)))) > 1
    ):
        shades = np.linspace(0.5, 1.0, len(levels) - 1)[:: -1 if maximize else 1]
        axes.contourf(x, y, values, levels, colors=[(shade,) * 3 for shade in shades])
    excluded = np.zeros(x.shape, dtype=bool)
    for body, (low, high) in zip(bodies, landscape.ranges, strict=True):
        if not (np.isfinite(low) and np.isfinite(high)):
            excluded |= ~((low <= body) & (body <= high))
        elif (body < low).any() and (body > high).any():
            axes.contour(x, y, np.ma.masked_invalid(body), [(low + high) / 2], colors="black", linewidths=1)
    if excluded.any():
        axes.contourf(x, y, excluded, [0.5, 1.5], colors="none", hatches=["//"])


def _sample(landscape: Landscape, window: Array, size: int) -> tuple[Array, Array, Array, Array]:
    x, y = np.meshgrid(*(np.linspace(low, high, size) for low, high in window))
    points = np.column_stack([x.ravel(), y.ravel()])
    points = np.clip(np.where(landscape.integer, np.rint(points), points), *landscape.domain.T)
    values, bodies = landscape.evaluate(points)
    return x, y, values.reshape(x.shape), bodies.T.reshape(len(landscape.ranges), size, size)


def _draw_boxes(axes: "Axes", stages: list[tuple[int, Array]], window: Array) -> None:
    from matplotlib.collections import PolyCollection

    chosen = np.linspace(0, len(stages) - 1, min(len(stages), MOST_STAGES)).round().astype(int)
    for index, colour in zip(chosen, BOX_COLOURS, strict=False):
        nodes, boxes = stages[index]
        boxes = np.clip(boxes, window[:, :1], window[:, 1:])
        corners = np.stack([boxes[:, 0, [0, 1, 1, 0]], boxes[:, 1, [0, 0, 1, 1]]], axis=-1)
        label = f"open after box {nodes:,}"
        axes.add_collection(
            PolyCollection(list(corners), facecolors=colour + "22", edgecolors=colour, lw=0.7, label=label)
        )
