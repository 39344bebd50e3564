"""Stop rules. Each looks at a population, and gives its reason to stop or None."""

from collections.abc import Callable
from functools import partial

from evolution.options import EvolutionOptions
from evolution.population import Population

# For each option: whether a population has reached its value, and the reason that this gives.
_RULES: dict[str, tuple[Callable[[Population, float], bool], str]] = {
    "target": (lambda p, target: p.standing <= (0.0, target), "the target is reached"),
    "generations": (lambda p, limit: p.generations >= limit, "{} generations have run"),
    "evaluations": (lambda p, limit: p.evaluations >= limit, "{} evaluations are spent"),
    "patience": (lambda p, n: p.generations - p.improved_at >= n, "{} generations brought no progress"),
}


def stop_rules(options: EvolutionOptions) -> list[Callable[[Population], str | None]]:
    """The rules that the options set."""
    return [partial(_reason, name, limit) for name in _RULES if (limit := getattr(options, name)) is not None]


def _reason(name: str, limit: float, population: Population) -> str | None:
    is_reached, reason = _RULES[name]
    return reason.format(limit) if is_reached(population, limit) else None
