"""Q_form's semidefinite program, solved so that a solve stays free to stop. The solution is only a hint.

While it works, SCS takes over Ctrl-C for the whole process, and loses one that comes in its set-up or its
last iterations. So it runs only in a child process, which can also be ended at any moment. A program that
would end before a child had started goes to a barrier method instead.
"""

import importlib.util
import os
import subprocess
import sys
import tempfile
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from interval.program import Array

LARGEST_IN_PROCESS = 36  # rows of the matrix
CHILD = [str(Path(__file__).with_name("scs_child.py"))]
POLLING_SECONDS = 0.005
# The barrier method stops at this relative gap, since a closer one would not save a node.
GAP = 1e-4
# The barrier's weight falls by this factor whenever a point is near the central path.
REDUCTION = 8.0
MOST_NEWTON_STEPS = 500


class SemidefiniteProgram(NamedTuple):
    """Minimize sum(d) + costs'mu over d and mu >= 0, such that `slack(d, mu)` is positive semidefinite."""

    constant: Array
    borders: Array
    costs: Array

    def slack(self, d: Array, mu: Array) -> Array:
        """The constant matrix, with d added to its diagonal and borders'mu to its first row and column."""
        matrix, border = self.constant + np.diag(d), mu @ self.borders
        matrix[0] += border
        matrix[:, 0] += border
        return matrix


def has_solver() -> bool:
    return importlib.util.find_spec("scs") is not None


def solve(program: SemidefiniteProgram) -> Generator[None, None, Array | None]:
    """Yields while it works. Returns d and mu in one array, or None if there is no solver or it fails."""
    try:
        if len(program.constant) <= LARGEST_IN_PROCESS:
            return (yield from _follow_central_path(program))
        return (yield from _solve_in_child(program)) if has_solver() else None
    except (OSError, ValueError, np.linalg.LinAlgError):
        return None


def _follow_central_path(program: SemidefiniteProgram) -> Generator[None, None, Array]:
    """Newton's method on cost / weight - log det(slack) - sum(log mu), for ever smaller weights."""
    size, borders = len(program.constant), program.borders
    costs = np.concatenate([np.ones(size), program.costs])
    x, weight = np.ones(len(costs)), 1.0
    # A dominant diagonal makes the start strictly feasible.
    x[:size] += abs(program.slack(np.zeros(size), x[size:])).sum(axis=1)
    for _ in range(MOST_NEWTON_STEPS):
        yield
        d, mu = x[:size], x[size:]
        inverse = np.linalg.inv(program.slack(d, mu))
        mixed = borders @ inverse
        first = mixed[:, 0]
        gradient = costs / weight - np.concatenate([inverse.diagonal(), 2 * first + 1 / mu])
        across = 2 * mixed * inverse[0]
        in_mu = 2 * (inverse[0, 0] * mixed @ borders.T + np.outer(first, first)) + np.diag(mu**-2)
        step = np.linalg.solve(np.block([[inverse**2, across.T], [across, in_mu]]), -gradient)
        decrement = np.sqrt(abs(gradient @ step))
        # The barrier is self-concordant, so a step that is damped thus stays strictly feasible.
        x = x + step / (1 + decrement)
        if decrement < 1:
            # On the central path, the duality gap is the weight times the number of unknowns.
            if weight * len(x) <= GAP * max(1.0, abs(costs @ x)):
                break
            weight /= REDUCTION
    return x


def _solve_in_child(program: SemidefiniteProgram) -> Generator[None, None, Array | None]:
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        np.savez(question, *program)
        question.seek(0)
        child = subprocess.Popen(
            [sys.executable, "-P", *CHILD],
            stdin=question,
            stdout=answer,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,
        )
        try:
            while child.returncode is None:
                yield
                with suppress(subprocess.TimeoutExpired):
                    child.wait(POLLING_SECONDS)
        finally:
            child.kill()
            child.wait()
        answer.seek(0)
        return None if child.returncode else np.array(answer.read().split(), dtype=float)
