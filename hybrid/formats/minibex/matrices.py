"""Minibex vectors and matrices: object arrays of two dimensions, or three for an array of matrices."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hybrid.formats.minibex import scalars
from hybrid.formats.minibex.scalars import Scalar
from interval.model.errors import ModelError

Matrix = NDArray[np.object_]
Value = Scalar | Matrix
Shape = tuple[int, ...]
Index = int | slice  # a slice includes its stop


class ShapeError(ModelError):
    """Shapes do not fit, which is also how a decimal comma in brackets shows."""


def shape(value: Value) -> Shape:
    return value.shape if isinstance(value, np.ndarray) else (1, 1)


def entries(value: Value) -> list[Scalar]:
    return list(value.ravel()) if isinstance(value, np.ndarray) else [value]


def shaped(items: Sequence[Scalar], size: Shape) -> Value:
    return items[0] if size == (1, 1) else np.array(items, dtype=object).reshape(size)


def describe(size: Shape) -> str:
    if size == (1, 1):
        return "a scalar"
    if len(size) == 2 and 1 in size:
        return f"a {'row' if size[0] == 1 else 'column'} of {max(size)}"
    return f"a {'×'.join(map(str, size))} {'matrix' if len(size) == 2 else 'array'}"


def scalar(value: Value, what: str) -> Scalar:
    if isinstance(value, np.ndarray):
        raise ShapeError(f"{what} must be a scalar, not {describe(value.shape)}.")
    return value


def spread(value: Value, size: Shape) -> list[Scalar]:
    """The entries of a value that has this shape, or of a scalar repeated to fill it."""
    if not isinstance(value, np.ndarray):
        return [value] * math.prod(size)
    if value.shape != size:
        raise ShapeError(
            f"expected {describe(size)}, but found {describe(value.shape)}. (a,b) is a row, (a;b) a column."
        )
    return entries(value)


def entrywise(op: str, *args: Value) -> Value:
    sizes = [shape(arg) for arg in args]
    if len(set(sizes)) > 1:
        raise ShapeError(f"cannot combine {' and '.join(map(describe, sizes))}. Give them the same shape.")
    return shaped([scalars.apply(op, *items) for items in zip(*map(entries, args), strict=True)], sizes[0])


def scale(op: str, left: Value, right: Value) -> Value:
    """Multiply or divide where at least one side is a scalar."""
    size = max(shape(left), shape(right), key=lambda size: size != (1, 1))
    pairs = zip(spread(left, size), spread(right, size), strict=True)
    return shaped([scalars.apply(op, a, b) for a, b in pairs], size)


def factors(left: Matrix, right: Matrix) -> tuple[Matrix, Matrix]:
    """The two sides of `*`, ready for a matrix product. Two rows or two columns make a dot product."""
    if left.shape == right.shape and left.ndim == 2 and 1 in left.shape:
        left, right = left.reshape(1, -1), right.reshape(-1, 1)
    if left.ndim != 2 or right.ndim != 2 or left.shape[1] != right.shape[0]:
        raise ShapeError(
            f"cannot multiply {describe(left.shape)} by {describe(right.shape)}. Transpose with ' if need be."
        )
    return left, right


def product(left: Matrix, right: Matrix) -> Value:
    items = [_dot(row, column) for row in left for column in right.T]
    return shaped(items, (left.shape[0], right.shape[1]))


def transpose(value: Value) -> Value:
    return value.swapaxes(-1, -2) if isinstance(value, np.ndarray) else value


def index(value: Value, indices: Sequence[Index], first: int = 1) -> Value:
    """One index takes entries of a vector, rows of a matrix, or matrices of an array."""
    array = _array(value)
    if len(indices) > array.ndim:
        raise ShapeError(f"too many indices for {describe(shape(value))}.")
    if len(indices) == 1 and array.ndim == 2 and array.shape[0] == 1:
        indices = [slice(None), *indices]
    part = array[
        tuple(_slice(each, length, first) for each, length in zip(indices, array.shape, strict=False))
    ]
    if part.ndim == 3 and isinstance(indices[0], int):
        part = part[0]
    return shaped(entries(part), part.shape)


def _slice(index: Index, length: int, first: int) -> slice:
    if index == slice(None):
        return slice(None)
    start, stop = (index, index) if isinstance(index, int) else (index.start, index.stop)
    last = first + length - 1
    for place in (start, stop):
        if not first <= place <= last:
            raise ModelError(f"the index {place} is out of range. It must be from {first} to {last}.")
    if start > stop:
        raise ModelError(f"the range {start}:{stop} is empty. Put the lower index first.")
    return slice(start - first, stop - first + 1)


def join(direction: str, parts: Sequence[Value]) -> Matrix:
    """Set parts side by side in a "row", or stack them in a "column". Stacked matrices make an array."""
    arrays = [_array(part) for part in parts]
    axis = 1 if direction == "row" else 0
    if all(array.ndim == 2 and array.shape[1 - axis] == arrays[0].shape[1 - axis] for array in arrays):
        if axis == 0 and all(array.shape == arrays[0].shape and 1 not in array.shape for array in arrays):
            return np.stack(arrays)
        return np.concatenate(arrays, axis=axis)
    found = " and ".join(dict.fromkeys(describe(array.shape) for array in arrays))
    raise ShapeError(f"cannot join {found} in a {direction}. Give the parts the same shape.")


def _array(value: Value) -> Matrix:
    return value if isinstance(value, np.ndarray) else np.array([[value]], dtype=object)


def _dot(left: Matrix, right: Matrix) -> Scalar:
    terms = [scalars.apply("mul", a, b) for a, b in zip(left, right, strict=True)]
    return scalars.apply("add", *terms) if len(terms) > 1 else terms[0]
