"""SciPy's loss functions of a squared residual, written so that they can be traced."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from interval.model.errors import ModelError

Loss = Callable[[Any], Any]

LOSSES: dict[str, Loss] = {
    "linear": lambda z: z,
    "soft_l1": lambda z: 2 * (np.sqrt(1 + z) - 1),
    "huber": lambda z: np.minimum(z, 1) + 2 * (np.sqrt(np.maximum(z, 1)) - 1),
    "cauchy": np.log1p,
    "arctan": np.arctan,
}


def total_loss(loss: Any, f_scale: float) -> Loss:
    """Twice SciPy's cost, as a function of the residuals."""
    if not callable(loss) and loss not in LOSSES:
        raise ModelError(f"loss must be one of {', '.join(LOSSES)} or a function, not {loss!r:.60}.")
    if loss == "linear":
        return lambda residuals: np.sum(residuals**2)
    if not 0 < f_scale < math.inf:
        raise ModelError(f"f_scale must be a positive number, not {f_scale!r:.60}.")
    rho: Loss = (lambda z: loss(z)[0]) if callable(loss) else LOSSES[loss]
    return lambda residuals: np.sum(rho((residuals / f_scale) ** 2)) * f_scale * f_scale
