"""A problem that has been read and checked, and can be solved any number of times."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid.inputs.black_box import BlackBox
from hybrid.inputs.fingerprint import digest, stable_fingerprint
from hybrid.inputs.functions import Functions, read_start
from hybrid.inputs.load import gather, model_or_black_box
from hybrid.options import Mode, Settings
from hybrid.result import Status
from interval.least_squares.array_model import ArrayModel, compact_form
from interval.model import build
from interval.model.errors import ModelError
from interval.model.model import Model
from interval.model.tracing.checks import Comparison
from interval.model.tracing.trace import kept_comparisons
from interval.search import Array

# The keywords of `solve_hybrid` that state the problem, beside `bounds`.
STATEMENT = ("args", "constraints", "integrality", "maximize", "x0")


@dataclass(frozen=True, slots=True, eq=False)
class Task:
    source: Model | BlackBox
    start: Array | None = None
    stopped: Status | None = None
    # Each function with its trace, for a last check at the answer.
    comparisons: tuple[Comparison, ...] = ()
    # In the mode `evolution`, what version 0.1 made of functions that it could not trace.
    former: BlackBox | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A model travels without the functions that it was traced from."""
        return Task, (self.source, self.start, self.stopped)

    @classmethod
    def unread(cls, status: Status, maximize: bool) -> "Task":
        """Stands for a problem whose reading was cut short."""
        return cls(Model((), build.constant(0.0), maximize=maximize), stopped=status)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.source.variables)

    @property
    def maximize(self) -> bool:
        return bool(self.source.maximize)

    @property
    def is_black_box(self) -> bool:
        return isinstance(self.source, BlackBox)

    @property
    def is_system(self) -> bool:
        return isinstance(self.source, Model) and compact_form(self.source).objective is None

    @property
    def former_fingerprint(self) -> str | None:
        return None if self.former is None else Task(self.former).fingerprint()

    def fingerprint(self) -> str:
        """Of a black box only the outline is known. That is enough, as its checkpoint holds no proof."""
        source = self.source
        if isinstance(source, Model):
            return stable_fingerprint(source)
        return digest(
            [*(part.tolist() for part in (source.domain, source.integer, source.ranges)), self.maximize]
        )


def read_task(problem: Any, settings: Settings, *, x0: Any = None, **statement: Any) -> Task:
    """The keywords are those of `solve_hybrid` that state the problem, from `bounds` to `x0`."""
    statement["keeps_arrays"] = True
    source: Model | BlackBox
    is_evolution, former = settings.mode is Mode.EVOLUTION, None
    with kept_comparisons() as comparisons:
        found = gather(problem, **statement, x0=x0)
        if is_evolution:
            source = model_or_black_box(found, settings.eps_eq)
        else:
            source = found.traced() if isinstance(found, Functions) else found
    if isinstance(source, BlackBox):
        comparisons = []
    if is_evolution and isinstance(found, Functions) and any(each.is_strict for each in comparisons):
        with suppress(ModelError):
            former = BlackBox(found, settings.eps_eq)
    if settings.certificate and isinstance(source, ArrayModel):
        source.expand()  # Too many data then fail before the solve, and not after it.
    start = source.start if x0 is None else read_start(x0, len(source.variables))
    point = None if start is None else np.array(start, dtype=float)
    return Task(source, point, comparisons=tuple(comparisons), former=former)


def check_fit(task: Task, settings: Settings) -> None:
    if task.is_system and settings.mode is Mode.EVOLUTION:
        raise ModelError("A model without an objective needs the search. Choose the mode hybrid or interval.")
