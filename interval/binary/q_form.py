"""Q_form's reformulation: a quartic polynomial as a quadratic, and the multipliers that convexify it.

Nothing here is proven. The core proves the convexity, and shifts the multipliers if it must.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from interval.binary import semidefinite
from interval.binary.expansion import Misfit
from interval.binary.lattice import Scaled
from interval.binary.semidefinite import SemidefiniteProgram
from interval.program import Array

# The matrices are dense, and each node costs the cube of their size.
LARGEST = 600


@dataclass(frozen=True, slots=True, eq=False)
class Quadratic:
    """In z: the variables, then their `products`. `terms` has each monomial as z_a z_b, or as z_a z_a."""

    products: list[tuple[int, int]]
    terms: list[tuple[int, int]]
    matrix: (
        Array  # symmetric, with the linear coefficients on its diagonal; z'Mz is the polynomial on 0 and 1
    )


def quadratize(scaled: Scaled, dimension: int) -> Quadratic:
    """x_i x_j x_k becomes y_ij x_k, and x_i x_j x_k x_l becomes y_ij y_kl."""
    products: dict[tuple[int, int], int] = {}

    def product(i: int, j: int) -> int:
        return products.setdefault((i, j), dimension + len(products))

    terms = []
    for m in scaled.monomials:
        if len(m) > 4:
            raise Misfit(f"the objective has degree {max(map(len, scaled.monomials))}, which is above 4")
        if len(m) > 2:
            terms.append((product(*m[:2]), product(*m[2:]) if len(m) == 4 else m[2]))
        else:
            terms.append((m[0], m[-1]) if m else (0, 0))
    if (size := dimension + len(products)) > LARGEST:
        raise Misfit(f"its quadratic form has {size} variables, products included, which is above {LARGEST}")

    matrix = np.zeros((size, size))
    for (a, b), monomial, coefficient in zip(terms, scaled.monomials, scaled.wholes, strict=True):
        if monomial:
            matrix[a, b] += coefficient
    return Quadratic(list(products), terms, (matrix + matrix.T) / 2)


def best_multipliers(quadratic: Quadratic) -> Generator[None, None, Array]:
    """Those that give the best bound on the continuous relaxation. It yields while it works.

    Without a solution they are all equal, which gives weaker bounds.
    """
    size, unit = len(quadratic.matrix), abs(quadratic.matrix).max()
    if unit == 0:
        # The polynomial is constant, and so convex as it stands.
        return np.zeros(size)
    solution = yield from semidefinite.solve(_semidefinite_program(quadratic, unit))
    if solution is None or len(solution) <= size or not (abs(solution) < 1e20).all():
        solution = np.zeros(size + 1)
    multipliers = unit * solution[1 : size + 1]

    # The solution is approximate, so all are shifted until the least eigenvalue is 0.
    matrix = quadratic.matrix.copy()
    np.fill_diagonal(matrix, multipliers)
    shifted: Array = multipliers - np.linalg.eigvalsh(matrix)[0]
    return shifted


def _semidefinite_program(quadratic: Quadratic, unit: float) -> SemidefiniteProgram:
    """In the unknowns (rho, lambda, mu), with mu >= 0 for Fortet's inequalities A z <= b.

    With z = (1 + s) / 2, four times the Lagrangian is s'(Q + diag lambda)s + 2 (M 1 + A' mu)'s, plus a
    constant, less sum(lambda) + (4 b - 2 A 1)' mu. Here Q is M without its diagonal. The first two terms are
    at least -rho for all s when [[rho, (M 1 + A' mu)'], [M 1 + A' mu, Q + diag lambda]] is semidefinite.
    """
    matrix = quadratic.matrix / unit
    size, count = len(matrix), 3 * len(quadratic.products)
    fortet = np.zeros((count, size))
    for k, (i, j) in enumerate(quadratic.products):
        y = size - len(quadratic.products) + k
        fortet[3 * k : 3 * k + 3, [y, i, j]] = [(1, -1, 0), (1, 0, -1), (-1, 1, 1)]
    limits = np.tile([0.0, 0.0, 1.0], len(quadratic.products))

    constant = np.zeros((size + 1, size + 1))
    constant[1:, 1:] = matrix - np.diag(matrix.diagonal())
    constant[0, 1:] = constant[1:, 0] = matrix.sum(axis=1)
    borders = np.column_stack([np.zeros(count), fortet])
    return SemidefiniteProgram(constant, borders, 4 * limits - 2 * fortet.sum(axis=1))
