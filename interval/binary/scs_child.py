"""A script: it reads a `SemidefiniteProgram`'s arrays from standard input, and prints SCS's solution.

It imports nothing of this package, so that it starts sooner.
"""

import sys

import numpy as np
from numpy.typing import NDArray

SETTINGS = {"max_iters": 400, "eps_abs": 1e-3, "eps_rel": 1e-3, "scale": 1.0, "linear_solver": "qdldl"}

Array = NDArray[np.float64]


def solve(constant: Array, borders: Array, costs: Array) -> Array:
    import scs
    from scipy import sparse

    # SCS takes the cone's matrix as b - A x: a triangle by its columns, times sqrt(2) off the diagonal.
    size, count = len(constant), len(costs)
    columns, rows = np.triu_indices(size)
    entries = len(rows)
    diagonal = sparse.eye(entries, format="csc")[:, np.flatnonzero(rows == columns)]
    first_column = sparse.eye(entries, size) @ sparse.csc_matrix(np.sqrt(2) * borders.T)
    signs = sparse.eye(count, size + count, k=size)
    data = {
        "A": -sparse.vstack([signs, sparse.hstack([diagonal, first_column])], format="csc"),
        "b": np.concatenate([np.zeros(count), np.sqrt(2) * constant[columns, rows]]),
        "c": np.concatenate([np.ones(size), costs]),
    }
    return np.asarray(scs.solve(data, {"l": count, "s": [size]}, verbose=False, **SETTINGS)["x"])


if __name__ == "__main__":
    print(*solve(*np.load(sys.stdin.buffer).values()).tolist())
