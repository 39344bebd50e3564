"""The second pass, which writes a certificate. It takes each step with the checker's own rules."""

import math
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import perf_counter

from hybrid.environment.extras import require
from hybrid.formats.files import check_writable
from hybrid.inputs.load import READERS
from hybrid.result import Result
from hybrid.runtime.limits import GRACE
from hybrid.runtime.request import Request
from interval.model.errors import ModelError
from interval.model.model import Model

# The checker's rules may never reach what the solver has. So without a time limit, the pass has so many
# seconds, or so many times what the solve took if that is more.
PATIENCE, PATIENCE_FACTOR = 120.0, 100
WRITING_SHARE = 0.02  # of its time, kept for putting the file together


def second_pass(request: Request, progress: bool) -> Callable[[Result, bool], Result]:
    """A function of the result, and of whether Ctrl-C ended the solve. What would fail then fails now."""
    name, model, limits = request.settings.certificate, request.task.source, request.limits
    if not name:
        return lambda result, _: result
    if request.task.stopped:
        return lambda result, _: replace(result, message=f"{result.message}; no certificate was written")
    if not isinstance(model, Model):
        raise ModelError("A certificate needs a function that can be traced, and this one cannot.")
    path = _checked_path(name, request.checkpoint)
    require("verify")
    from hybrid.certification.write import certify

    def finish(result: Result, is_cancelled: bool) -> Result:
        limit = 0.0 if is_cancelled else request.settings.time_limit or math.inf
        if progress:
            print(f"Writing the certificate {path}. Ctrl-C keeps the bound reached.", file=sys.stderr)
        try:
            return certify(model, result, path, countdown(limit, limits.seconds(), perf_counter))
        except OSError as error:
            return replace(result, message=f"{result.message}; {path} could not be written: {error.strerror}")

    return finish


def countdown(limit: float, spent: float, clock: Callable[[], float]) -> Callable[[], float]:
    """The seconds that the pass has left. It always has enough for the first box of a small model."""
    seconds = limit - spent if limit < math.inf else max(PATIENCE, PATIENCE_FACTOR * spent)
    end = clock() + max((1 - WRITING_SHARE) * seconds, GRACE)
    return lambda: end - clock()


def _checked_path(name: str | bool, checkpoint: Path | None) -> Path:
    if not isinstance(name, str):
        raise ModelError(
            "certificate must be the path of a file, such as proof.jsonl. True is for campaigns."
        )
    path = Path(os.path.expanduser(name))
    is_checkpoint = checkpoint is not None and os.path.realpath(checkpoint) == os.path.realpath(path)
    if is_checkpoint or path.suffix.lower() in READERS:
        raise ModelError(
            f"{path} is the name of a model or of the checkpoint. Call the certificate proof.jsonl."
        )
    check_writable(path)
    return path
