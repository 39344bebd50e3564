"""Stop rules. Each looks at a population, and gives its reason to stop or None."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from evolution.options import EvolutionOptions
from evolution.ranking import Standing


class Evolving(Protocol):
    """What the rules read of a population."""

    generations: int
    improved_at: int

    @property
    def evaluations(self) -> int: ...
    @property
    def standing(self) -> Standing: ...


# For each option: whether a population has reached its value, and the reason that this gives.
_RULES: dict[str, tuple[Callable[[Evolving, float], bool], str]] = {
    "target": (lambda p, target: p.standing <= (0.0, target), "the target is reached"),
    "generations": (lambda p, limit: p.generations >= limit, "{} generations have run"),
    "evaluations": (lambda p, limit: p.evaluations >= limit, "{} evaluations are spent"),
    "patience": (lambda p, n: p.generations - p.improved_at >= n, "{} generations brought no progress"),
}


def stop_rules(options: EvolutionOptions) -> list[Callable[[Evolving], str | None]]:
    """The rules that the options set."""
    return [partial(_reason, name, limit) for name in _RULES if (limit := getattr(options, name)) is not None]


def _reason(name: str, limit: float, population: Evolving) -> str | None:
    is_reached, reason = _RULES[name]
    return reason.format(limit) if is_reached(population, limit) else None
