"""Enclosures of one optimum that have no point in common, so that one of them is wrong."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hybrid.campaign.record import Record
from hybrid.campaign.reference import Known
from hybrid.formats.printing import enclosure

# A reference table is taken to have 12 digits.
REFERENCE_ERROR = 1e-11
# A bound without proof may be off by this much, relatively or absolutely, before it is mentioned.
UNPROVEN_ERROR = 1e-4


class Enclosure(NamedTuple):
    """The optimum lies in [lower, upper], when the constraints are relaxed by `eps_eq` and `eps_ineq`."""

    source: str
    lower: float
    upper: float
    eps_eq: float
    proven: bool
    error: float = 0.0
    eps_ineq: float = 0.0

    def __str__(self) -> str:
        return f"{self.source} gives {enclosure(self.lower, self.upper)}"


class Conflict(NamedTuple):
    problem: str
    first: Enclosure
    second: Enclosure

    @property
    def of_proofs(self) -> bool:
        return self.first.proven and self.second.proven

    def __str__(self) -> str:
        return f"{self.problem}: {self.first}, but {self.second}"


def find_conflicts(records: Iterable[Record], known: Mapping[str, Known]) -> list[Conflict]:
    """Each run that is contradicted comes once, with the reference if that is against it."""
    models: dict[tuple[str, bool], list[Record]] = {}
    for record in records:
        models.setdefault((record.problem, record.maximize), []).append(record)
    conflicts: list[Conflict] = []
    for (problem, _), runs in models.items():
        earlier = (
            [Enclosure("the reference", *known[problem], True, REFERENCE_ERROR)] if problem in known else []
        )
        for found in sorted(map(_enclosure, runs), key=lambda each: not each.proven):
            against = [other for other in earlier if _are_disjoint(found, other, runs)]
            conflicts += [Conflict(problem, found, other) for other in against[:1]]
            earlier += [found] if found.proven else []
    return conflicts


def _enclosure(record: Record) -> Enclosure:
    answer, source = record.answer, f"{record.config} (seed {record.seed})"
    eps_eq = record.options.get("eps_eq", math.nan)
    error = 0.0 if answer.proven else UNPROVEN_ERROR
    eps_ineq = record.options.get("eps_ineq", 0.0)
    return Enclosure(source, answer.lower_bound, answer.upper_bound, eps_eq, answer.proven, error, eps_ineq)


def _are_disjoint(one: Enclosure, other: Enclosure, runs: Sequence[Record]) -> bool:
    for low, high in ((one, other), (other, one)):
        if _end(low, low.upper, 1) < _end(high, high.lower, -1):
            # Constraints that are relaxed further may well give a better optimum.
            better, worse = (high, low) if runs[0].maximize else (low, high)
            has_wider_bands = runs[0].has_equalities and better.eps_eq > worse.eps_eq
            return not (has_wider_bands or better.eps_ineq > worse.eps_ineq)
    return False


def _end(found: Enclosure, bound: float, direction: int) -> float:
    size = abs(bound) if found.proven else max(1.0, abs(bound))
    return bound + direction * found.error * size if math.isfinite(bound) else bound
