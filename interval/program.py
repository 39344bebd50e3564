"""A model in the core, as the user wrote it: estimates for the population, and proofs of points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from interval import _core
from interval.model.model import Model
from interval.presolve.exact import decide
from interval.presolve.flat import FlatModel, as_written
from interval.presolve.objective import Elimination, eliminate_objective_variable
from interval.presolve.simplify import simplify

Array = NDArray[np.float64]


@dataclass(frozen=True, slots=True, eq=False)
class ProvenPoint:
    """`x` is feasible, and the minimized objective is at most `value` there.

    With exact equalities, that holds for some point of `box`, whose centre is `x`.
    """

    x: Array
    value: float
    box: Array | None = None


class Program:
    """It always minimizes. Any thread may call it, and none holds the GIL while the core works."""

    def __init__(self, model: Model | FlatModel, eps_eq: float = 0.0, eps_ineq: float = 0.0) -> None:
        """A flat model counts as simplified, and has its bands already."""
        self.has_objective = model.objective is not None
        if isinstance(model, FlatModel):
            self.written = self.simplified = model
        else:
            self.written = as_written(model, eps_eq, eps_ineq)
        self.core = self.written.compile()
        sides = [each.outer if each.inner.is_empty else each.inner for each in model.variables]
        self.domain = np.array([(side.lo, side.hi) for side in sides]).reshape(-1, 2)
        self.ranges = np.array([(c.inner.lo, c.inner.hi) for c in self.written.conditions]).reshape(-1, 2)
        self.integer = np.array([each.integer for each in model.variables], dtype=bool)

    @cached_property
    def simplified(self) -> FlatModel:
        return simplify(self.written)

    @cached_property
    def elimination(self) -> Elimination | None:
        return eliminate_objective_variable(self.simplified)

    def estimate(self, points: ArrayLike) -> tuple[Array, Array]:
        """The objective and the constraints' bodies at each point, in floating point. NaN where undefined."""
        values = self.core.estimate(np.ascontiguousarray(points, dtype=float))
        return values[:, 0], values[:, 1:]

    def estimate_jacobian(self, x: ArrayLike) -> Array:
        """The gradient of the objective, then that of each body."""
        return self.core.estimate_jacobian(np.ascontiguousarray(x, dtype=float))

    def descend(self, x: ArrayLike) -> Array | None:
        """A nearly feasible point downhill from x, if the core's local solver reaches one. Integers stay."""
        found = _core.descend(self.core, np.ascontiguousarray(x, dtype=float))
        return None if found is None else found[0]

    def prove(self, x: ArrayLike) -> ProvenPoint | None:
        """Proves x feasible, or else a point that a few Newton steps towards the constraints reach."""
        proof = self.core.prove(np.ascontiguousarray(x, dtype=float))
        return self.prove_exactly(x) if proof is None else ProvenPoint(*proof)

    def prove_exactly(self, x: ArrayLike) -> ProvenPoint | None:
        """Proves x itself, moved into its bounds. Fractions decide the constraints that intervals cannot."""
        if (found := self.core.prove_but_for_rounding(np.ascontiguousarray(x, dtype=float))) is None:
            return None
        proof, undecided = found
        return ProvenPoint(*proof) if decide(self.written, proof[0].tolist(), undecided) else None
