"""From a result to its certificate on disk."""

import gzip
import math
import tempfile
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from flint import ctx

from hybrid.certification.prover import Prover
from hybrid.certification.tree import Spool, encode
from hybrid.formats.certificate import FORMAT_VERSION
from hybrid.formats.files import replacing
from hybrid.formats.printing import rounded_down, rounded_up
from hybrid.result import Result, Status, strict_json
from hybrid.runtime.limits import STOPS
from hybrid.verification.lifting import Lifted
from hybrid.verification.rules import PRECISION
from interval.model.errors import ContradictionError
from interval.model.model import Model

# The pass aims at this share of the gap that counts as closed, and so stays clear of its rounding.
GAP_SHARE = 0.999


def certify(model: Model, result: Result, path: Path, seconds_left: Callable[[], float]) -> Result:
    """Writes the certificate, and returns the result with a word on it. Its bounds stay the solver's."""
    started, settings = perf_counter(), result.settings
    target, is_interrupted = _target(result), False
    assert settings.memory_limit is not None
    with ctx.workprec(PRECISION), np.errstate(all="ignore"), tempfile.TemporaryFile(dir=path.parent) as file:
        lift = partial(Lifted, model, settings.eps_eq, settings.eps_ineq)
        prover = None
        try:
            prover = Prover(lift(), result.x, target, Spool(file), settings.memory_limit)
            prover.run(seconds_left)
            bound = _save(path, result, prover)
        except STOPS as stop:
            is_interrupted = isinstance(stop, KeyboardInterrupt)
            prover = prover or Prover(lift(), None, target, Spool(file), 0)
            bound = _save(path, result, prover)
    claim = _claim(result, bound)
    facts = {name: claim[name] for name in ("lower_bound", "upper_bound")}
    facts |= {"path": str(path), "reached": bound >= target, "boxes": prover.boxes}
    facts |= {"seconds": perf_counter() - started, "bytes": path.stat().st_size}
    message = result.message
    if bound < target:
        side = (
            f"upper bound {rounded_up(-bound)}" if result.maximize else f"lower bound {rounded_down(bound)}"
        )
        message += (
            f"; the certificate {'was stopped on request, and ' * is_interrupted}reaches only the {side}"
        )
    elif is_interrupted:
        message += "; the certificate is whole"
    return replace(
        result,
        status=Status.INTERRUPTED if is_interrupted else result.status,
        success=result.success and not is_interrupted,
        message=message,
        seconds=result.seconds + facts["seconds"],
        statistics=result.statistics | {"certificate": facts},
    )


def _target(result: Result) -> float:
    """A bound on the minimized objective, a little under the solver's."""
    lower, upper = result.lower_bound, result.upper_bound
    if result.maximize:
        lower, upper = -upper, -lower
    if not math.isfinite(lower):
        return lower
    if result.status is Status.OPTIMAL:
        return min(lower, upper - GAP_SHARE * result.settings.tolerance.at(upper))
    return lower - (1 - GAP_SHARE) * result.settings.tolerance.at(lower)


def _claim(result: Result, bound: float) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "lower_bound": result.lower_bound if result.maximize else bound,
        "upper_bound": 0.0 - bound if result.maximize else result.upper_bound,
        "maximize": result.maximize,
        "eps_eq": result.settings.eps_eq,
        "eps_ineq": result.settings.eps_ineq,
        "variables": result.variables,
        "x": result.x,
        "x_box": result.x_box,
    }


def _save(path: Path, result: Result, prover: Prover) -> float:
    """Returns the bound that the steps prove."""
    bound = prover.bound()
    if bound > (-result.lower_bound if result.maximize else result.upper_bound):
        raise ContradictionError(_contradiction(result, bound))
    text = chain([encode([strict_json(_claim(result, bound)), *prover.lifted.lines])], prover.text())
    is_packed = path.suffix.lower() == ".gz"
    with (
        replacing(path) as raw,
        gzip.GzipFile("", "wb", 1, raw, 0) if is_packed else nullcontext(raw) as file,
    ):
        for piece in text:
            file.write(piece)
    return bound


def _contradiction(result: Result, bound: float) -> str:
    return (
        f"Two proofs contradict each other: the solve found the value {result.fun!r}, beyond the bound "
        f"{-bound if result.maximize else bound!r} that the second pass has proven. This is a bug in the "
        "solver, so no result and no certificate is given. Please report it, with the model, the options "
        f"and the seed {result.settings.seed}."
    )
