"""`verify`: from a problem in any form, and a file, to the checker's verdict."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from hybrid.environment.extras import require
from hybrid.formats.certificate import is_certificate
from hybrid.inputs.load import build_model
from interval.model.errors import ModelError

if TYPE_CHECKING:
    from hybrid.verification.verify import Report


def verify(
    problem: Any,
    certificate: str | os.PathLike[str],
    bounds: Any = None,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
    maximize: bool = False,
    x0: ArrayLike | None = None,
) -> "Report":
    """Check a certificate without the solver. This needs the extra `[verify]`.

    State the problem just as you did for `solve_hybrid`. The file chooses its own bounds and tolerances, so
    read them from the report.

    Args:
        problem: a NumPy function of `x`, a `Problem`, a file's path, or a catalogue name.
        certificate: the file that a solve wrote. A result's JSON is accepted too, but then only its point is
            checked.
        bounds: for a function, a pair (low, high) for each variable.
        args: further arguments of the function.
        constraints: those of the solve.
        integrality: for each variable, whether it is an integer.
        maximize: whether the solve maximized.
        x0: needed only where it gave the number of variables.

    Returns:
        A report, which is true only if the file's claims are confirmed, and which prints as the verdict. It
            has the proven `lower_bound` and `upper_bound`, and the tolerances `eps_eq` and `eps_ineq` for
            which they hold.

    Raises:
        ModelError: the problem or the file cannot be read.
    """
    require("verify")
    from hybrid.verification import verify as points
    from hybrid.verification.certificate import verify_certificate
    from hybrid.verification.saved_result import read_saved_result

    if not isinstance(certificate, str | os.PathLike):
        raise ModelError(f"the second argument must be the path of a certificate, not {certificate!r:.60}.")
    path = Path(os.path.expanduser(certificate))
    saved = None if is_certificate(path) else read_saved_result(path)
    model = build_model(
        problem, bounds, args, constraints=constraints, integrality=integrality, maximize=maximize, x0=x0
    )
    if saved is None:
        return verify_certificate(model, path)
    try:
        return points.verify(model, saved)
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None
