"""What a solve was asked to do. Nothing here changes while it runs."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from evolution import EvolutionOptions, Landscape
from hybrid.environment.garbage import collecting_seldom
from hybrid.formats.checkpoint import Checkpoint, Identity, Totals, open_checkpoint, read_checkpoint
from hybrid.inputs.black_box import BlackBox
from hybrid.inputs.fingerprint import digest, fingerprint
from hybrid.inputs.task import Task
from hybrid.options import Mode, Settings
from hybrid.runtime.limits import Limits
from interval.least_squares.array_model import ArrayModel, compact_form, takes_arrays
from interval.options import resolve
from interval.search import Array, Program

# Without a stop rule, a lone population ends after this many generations without progress: a base, so many
# more for each variable, and a ceiling. Larger problems pause for longer between their gains.
PATIENCE, PATIENCE_PER_VARIABLE, MOST_PATIENCE = 200, 100, 3000


@dataclass(frozen=True, eq=False)
class Request:
    """The settings are `completed`. What follows from the fields is worked out on first use."""

    task: Task
    settings: Settings
    limits: Limits
    checkpoint: Path | None = None

    @property
    def eps_x(self) -> float | None:
        """None unless every minimizer is to be kept."""
        return self.settings.eps_x if self.settings.all_minimizers or self.task.is_system else None

    @cached_property
    def saved(self) -> Checkpoint | None:
        """What the checkpoint held when the solve began."""
        if self.checkpoint is None:
            return None
        s = self.settings
        eps_abs = None if s.eps_abs == s.eps_obj else s.eps_abs
        model = self._fingerprint(self.checkpoint)
        if s.eps_ineq and (hard := self._hard_constraints()):  # the fingerprint does not tell them apart
            model = digest([model, hard])
        identity = Identity(model, s.eps_obj, s.eps_eq, self.eps_x, s.eps_ineq, eps_abs)
        return open_checkpoint(self.checkpoint, identity, self.task.former_fingerprint)

    def _hard_constraints(self) -> list[int]:
        model = self.task.source
        constraints = () if isinstance(model, BlackBox) else compact_form(model).constraints
        return [k for k, each in enumerate(constraints) if each.is_hard]

    def _fingerprint(self, path: Path) -> str:
        """The plain graph of a fit to long arrays is made only to know a checkpoint that is keyed by it."""
        if isinstance(model := self.task.source, ArrayModel):
            compact = fingerprint(model.compact)
            if not path.is_file() or read_checkpoint(path).identity.model == compact:
                return compact
        return self.task.fingerprint()

    @property
    def earlier(self) -> Totals:
        return Totals() if self.saved is None else self.saved.totals

    @cached_property
    @collecting_seldom()
    def program(self) -> Program:
        """The model in the core. A black box has none."""
        assert not isinstance(self.task.source, BlackBox)
        model, settings = self.task.source, self.settings
        if isinstance(model, ArrayModel) and takes_arrays(resolve(settings.strategy, settings.search)):
            return Program(model.flat(settings.eps_eq, settings.eps_ineq))
        return Program(model, settings.eps_eq, settings.eps_ineq)

    @cached_property
    def landscape(self) -> Landscape:
        """The problem as the population sees it."""
        if isinstance(box := self.task.source, BlackBox):
            ranges = box.ranges + np.outer(np.isinf(box.ranges[:, 0]), [0.0, self.settings.eps_ineq])
            return Landscape(box.estimate, box.domain, ranges, box.integer)
        p = self.program
        return Landscape(p.estimate, p.domain, p.ranges, p.integer, p.estimate_jacobian, p.descend)

    @property
    def x0(self) -> Array | None:
        return None if self.task.start is None else np.clip(self.task.start, *self.landscape.domain.T)

    @property
    def starts(self) -> Array | None:
        """The points (k × n) that the first population includes."""
        saved = () if self.saved is None else (self.saved.incumbent, self.saved.population)
        known = [points for points in (self.x0, *saved) if points is not None and len(points)]
        return np.vstack(known) if known else None

    @property
    def evolution(self) -> EvolutionOptions:
        """The options for a population that minimizes, and that is sure to stop if no search will stop it."""
        options = self.settings.evolution
        if self.task.maximize and options.target is not None:
            options = replace(options, target=-options.target)
        has_stop_rule = options.generations or options.evaluations or options.patience
        if has_stop_rule or self.settings.mode is not Mode.EVOLUTION:
            return options
        patience = PATIENCE + PATIENCE_PER_VARIABLE * len(self.task.variables)
        return replace(options, patience=min(patience, MOST_PATIENCE))
