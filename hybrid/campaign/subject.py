"""A problem as a campaign holds it: read in a sandbox, hashed, and packed to travel."""

import hashlib
import pickle
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import cloudpickle

from hybrid.campaign.sandbox import Crash
from hybrid.formats.text import read_bytes, read_text
from hybrid.inputs.fingerprint import digest
from hybrid.inputs.load import is_minibex
from hybrid.inputs.python_file import forget_neighbours
from hybrid.inputs.task import Task, check_fit, read_task
from hybrid.options import Mode, Settings
from interval.model.model import Model, Relation


@dataclass(frozen=True, slots=True)
class Subject:
    """A problem that has been read. If reading it crashed, there is no task.

    The task stays pickled, so that none of a model's code runs outside a sandbox.
    """

    hash: str
    pickled: bytes = b""
    crash: Crash | None = None
    maximize: bool = False
    has_equalities: bool = False
    start: tuple[float, ...] | None = None
    minibex: str | None = None

    def task(self) -> Task:
        task: Task = pickle.loads(self.pickled)
        return task


def read_subject(place: str, maximize: bool, black_box_eps_eq: float | None) -> Subject:
    """With that tolerance, a function that cannot be traced is accepted."""
    settings = Settings()
    if black_box_eps_eq is not None:
        settings = Settings(mode=Mode.EVOLUTION, eps_eq=black_box_eps_eq)
    task = read_task(place, settings, maximize=maximize)
    modules = forget_neighbours()
    check_fit(task, settings)
    start = None if task.start is None else tuple(task.start.tolist())
    identity = task.fingerprint()
    if task.is_black_box or task.former_fingerprint:
        # Only its files tell one black box from another. One that has become traceable keeps its runs.
        files = [place, *filter(None, (module.__file__ for module in modules))]
        identity = digest([task.former_fingerprint or identity, *map(hash_of_file, files)])
    if not isinstance(model := task.source, Model):
        return Subject(identity, _pickled_with(modules, task), maximize=task.maximize, start=start)
    return Subject(
        identity,
        pickle.dumps(task),
        maximize=task.maximize,
        has_equalities=any(each.relation is Relation.EQUAL for each in model.constraints),
        start=start,
        minibex=read_text(Path(place)) if is_minibex(place) and not maximize else None,
    )


def hash_of_file(place: str) -> str:
    """A catalogue name stands for itself."""
    path = Path(place)
    return hashlib.sha256(read_bytes(path) if path.is_absolute() else place.encode()).hexdigest()


def _pickled_with(modules: list[ModuleType], task: Task) -> bytes:
    sys.modules.update({module.__name__: module for module in modules})
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(task))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
            del sys.modules[module.__name__]
