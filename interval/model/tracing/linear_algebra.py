"""Small systems of linear equations, written out without pivots, whose choice would depend on the values."""

from typing import Any

import numpy as np

from interval.model.tracing.arrays import dot, holds_terms, objects, term_array, total
from interval.model.tracing.recording import beyond_basics, refusal
from interval.model.tracing.term import Term, node_of

# A determinant is written out by minors, whose number doubles with each row.
LARGEST_MATRIX = 8


def determinant(a: Any) -> Any:
    rows = objects(a)
    if rows.ndim != 2 or rows.shape[0] != rows.shape[1] or len(rows) > LARGEST_MATRIX:
        raise refusal(f"only a square matrix of up to {LARGEST_MATRIX} rows can be traced here.")
    minors: dict[tuple[int, ...], Any] = {(): Term(node_of(1))}

    def minor(columns: tuple[int, ...]) -> Any:
        if columns not in minors:
            row = rows[-len(columns)]
            parts = [row[j] * minor(columns[:k] + columns[k + 1 :]) for k, j in enumerate(columns)]
            minors[columns] = total([-part if k % 2 else part for k, part in enumerate(parts)])
        return minors[columns]

    return minor(tuple(range(len(rows))))


def inverse(a: Any) -> Any:
    a, divisor = objects(a), determinant(a)
    cofactors = [
        [(-1) ** (i + j) * determinant(np.delete(np.delete(a, i, 0), j, 1)) for i in range(len(a))]
        for j in range(len(a))
    ]
    return term_array(cofactors) / divisor


def solve(a: Any, b: Any) -> Any:
    a = objects(a)
    if len(a) > LARGEST_MATRIX and not holds_terms(a.flat):
        beyond_basics()
        return np.linalg.inv(np.array(a.tolist())) @ term_array(b)
    return inverse(a) @ term_array(b)


def least_squares(a: Any, b: Any) -> tuple[Any, Any, list[Any]]:
    """By Gram and Schmidt, for a real matrix of full column rank and a vector.

    Returns the solution, its residuals, and the squared length of each orthogonalized column.
    """
    columns = [term_array([Term(node_of(entry)) for entry in column]) for column in (*objects(a).T, b)]
    count = len(columns) - 1
    lengths, shares = [], {}
    for i in range(count):
        lengths.append(dot(columns[i], columns[i]))
        for j in range(i + 1, count + 1):
            shares[i, j] = dot(columns[i], columns[j]) / lengths[i]
            columns[j] = columns[j] - shares[i, j] * columns[i]
    solution: dict[int, Any] = {}
    for i in reversed(range(count)):
        solution[i] = total([shares[i, count], *(-shares[i, j] * solution[j] for j in solution)])
    return term_array([solution[i] for i in range(count)]), columns[count], lengths
