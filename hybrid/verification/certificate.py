"""Checking a certificate. Its point proves one bound, and its steps the other."""

from contextlib import closing
from dataclasses import replace
from math import inf
from pathlib import Path

from hybrid.formats.certificate import FORMAT_VERSION, read_certificate
from hybrid.verification.lifting import UnknownOperation
from hybrid.verification.proof import Flaw, replay
from hybrid.verification.saved_result import SavedResult, saved_result
from hybrid.verification.verify import Report, Verdict, verify
from interval.model.build import constant
from interval.model.errors import ModelError
from interval.model.model import Model


def verify_certificate(model: Model, path: Path) -> Report:
    with closing(read_certificate(path)) as lines:
        claim = _claim(path, next(lines, (1, None))[1])
        if claim.variables != tuple(each.name for each in model.variables):
            return Report(Verdict.REFUTED, "the certificate is for other variables.")
        if claim.maximize != model.maximize:
            return Report(Verdict.REFUTED, f"it is for maximize={claim.maximize}, and the model is not.")
        model = replace(model, objective=model.objective or constant(0.0))
        lower, upper = claim.lower_bound, claim.upper_bound
        by_steps, by_point = (-upper, -lower) if claim.maximize else (lower, upper)
        try:
            boxes = replay(model, claim.eps_eq, claim.eps_ineq, by_steps, lines)
        except Flaw as flaw:
            return Report(Verdict.REFUTED, f"the certificate does not hold for this model: {flaw}.")
        except UnknownOperation as error:
            return Report(Verdict.UNDECIDED, f"the checker does not know the operation {error}.")
    terms = f"for eps_eq = {claim.eps_eq!r} and eps_ineq = {claim.eps_ineq!r}"
    sides = [f"lower bound {lower!r}", f"upper bound {upper!r}"][:: -1 if claim.maximize else 1]
    proof = f"The {sides[0]} is proven in {boxes:,} {'box' if boxes == 1 else 'boxes'}, {terms}."
    if claim.x is not None or by_point < inf:
        point = verify(model, claim)
        if point.verdict is not Verdict.CONFIRMED:
            summary = f"the point does not prove the {sides[1]}."
            return Report(point.verdict, summary, (*(point.details or ["  There is no point."]), proof))
    found = f"the {'maximum' if claim.maximize else 'minimum'} lies in [{lower!r}, {upper!r}]"
    summary = f"{'no point is feasible' if by_steps == inf else found}, {terms}."
    return Report(Verdict.CONFIRMED, summary, (), lower, upper, claim.eps_eq, claim.eps_ineq)


def _claim(path: Path, first: object) -> SavedResult:
    try:
        if not isinstance(first, dict) or repr(first["format_version"]) != repr(FORMAT_VERSION):
            raise ValueError(f"it is no object with the format_version {FORMAT_VERSION}")
        tolerances = {name: first[name] for name in ("eps_eq", "eps_ineq")}
        claim = saved_result(first | {"status": "certified", "options": tolerances})
        if min(claim.eps_eq, claim.eps_ineq) < 0:
            raise ValueError("a tolerance is negative")
        return claim
    except (ArithmeticError, KeyError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ModelError(f"{path}:1: this line begins no certificate: {cause}.") from None
