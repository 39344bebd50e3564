"""Checking a result with exact fractions and Arb. A point proves one bound, and can refute the other."""

import math
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from hybrid.verification.exact import (
    PRECISIONS,
    Enclosure,
    Value,
    coordinates,
    evaluate,
    holds,
    within_bounds,
)
from hybrid.verification.saved_result import SavedResult
from interval.model.errors import ModelError
from interval.model.model import Model, Relation

# The value beyond which a result counts as unbounded.
UNBOUNDED = 1e300
# A report lists no more faults than this.
LISTED_FAULTS = 10

# Each requirement, and whether it holds: None where no precision decides.
Checks = dict[str, bool | None]


class Verdict(Enum):
    CONFIRMED = "Confirmed"
    REFUTED = "Refuted"
    UNDECIDED = "Not confirmed"


@dataclass(frozen=True, slots=True)
class Report:
    """The bounds are those that a certificate has proven, for these tolerances. It is true if confirmed."""

    verdict: Verdict
    summary: str
    details: tuple[str, ...] = ()
    lower_bound: float = -math.inf
    upper_bound: float = math.inf
    eps_eq: float | None = None
    eps_ineq: float | None = None

    def __bool__(self) -> bool:
        return self.verdict is Verdict.CONFIRMED

    def __str__(self) -> str:
        return "\n".join((f"{self.verdict.value}: {self.summary}", *self.details))


def verify(model: Model, result: SavedResult) -> Report:
    if result.variables != tuple(variable.name for variable in model.variables):
        raise ModelError("the result's variables are not the model's. Name the model that was solved.")
    if model.maximize and not result.maximize:
        raise ModelError("the model maximizes, but the result minimizes. Name the model that was solved.")
    if result.x is None:
        return Report(
            Verdict.UNDECIDED, f"the result ({result.status}) has no point, so neither bound is checked."
        )
    checks = _check(model, result, result.x)
    if failed := [f"  It is false that {what}." for what, verdict in checks.items() if verdict is False]:
        return Report(Verdict.REFUTED, "the result does not hold for this model.", _listed(failed))
    if doubts := [f"  It stays open whether {what}." for what, verdict in checks.items() if verdict is None]:
        return Report(Verdict.UNDECIDED, "nothing is refuted, but neither bound follows.", _listed(doubts))
    relaxed = f", eps_ineq = {result.eps_ineq:g}" if result.eps_ineq else ""
    feasible = f"x is feasible (eps_eq = {result.eps_eq:g}{relaxed})"
    if model.objective is None:
        return Report(
            Verdict.CONFIRMED, f"{feasible}.", ("That no solution is missing rests on the search.",)
        )
    sides = [f"lower bound {result.lower_bound!r}", f"upper bound {result.upper_bound!r}"]
    proven, other = sides if result.maximize else reversed(sides)
    caveat = f"The {other} is not confirmed: no single point can do that. It rests on the search."
    return Report(Verdict.CONFIRMED, f"{feasible}, and its value proves the {proven}.", (caveat,))


def _check(model: Model, result: SavedResult, x: tuple[float, ...]) -> Checks:
    """With a box, all but the equalities must hold throughout it, since the point is somewhere inside."""
    box = result.x_box or [(value, value) for value in x]
    checks: Checks = {}
    for variable, ends in zip(model.variables, box, strict=True):
        what = f"{variable.name} is {'a whole number ' * variable.integer}within its bounds"
        verdicts = {within_bounds(variable, end) for end in ends}
        checks[what] = verdicts.pop() if len(verdicts) == 1 else None
    region = [
        at_x
        if lower == upper == value or variable.inner.is_empty
        else Enclosure(Fraction(lower), Fraction(upper))
        for variable, value, at_x, (lower, upper) in zip(
            model.variables, x, coordinates(model, x), box, strict=True
        )
    ]
    for precision in PRECISIONS:
        values = evaluate(model.roots, region, precision)
        if model.objective is not None:
            checks |= _check_objective(values.pop(0), result)
        for number, (constraint, body) in enumerate(zip(model.constraints, values, strict=True), start=1):
            is_boxed = result.x_box is not None and constraint.relation is Relation.EQUAL
            what = f"constraint {number} holds {'exactly somewhere in x_box' if is_boxed else 'at x'}"
            eps_ineq = 0.0 if constraint.is_hard else result.eps_ineq
            checks[what] = holds(body, constraint.relation, result.eps_eq, eps_ineq)
        if None not in checks.values():
            break
    return checks


def _check_objective(value: Value, result: SavedResult) -> Checks:
    checks: Checks = {"the objective is defined at x": holds(value, None, 0.0)}
    if not isinstance(value, Enclosure):
        return checks
    sign = -1 if result.maximize else 1
    least, most = sorted(sign * end for end in value)
    floor, ceiling = (sign * bound for bound in (result.lower_bound, result.upper_bound)[::sign])
    if result.status == "unbounded":
        floor, ceiling = -math.inf, max(ceiling, -UNBOUNDED)
    better, worse = ("upper", "lower")[::sign]
    checks[f"the objective at x respects the {better} bound"] = (
        True if most <= ceiling else False if least > ceiling else None
    )
    checks[f"the objective at x respects the {worse} bound"] = most >= floor
    return checks


def _listed(lines: list[str]) -> tuple[str, ...]:
    rest = len(lines) - LISTED_FAULTS
    return (*lines[:LISTED_FAULTS], *[f"  And {rest:,} more."] * (rest > 0))
