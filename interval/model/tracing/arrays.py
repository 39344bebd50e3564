"""Arrays of terms, and ufuncs on them."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import accumulate
from operator import attrgetter
from typing import Any

import numpy as np

from interval.model import build
from interval.model.limits import NODES
from interval.model.tracing.complexes import COMPLEX, COMPLEX_RULES, Complex, as_complex, as_operand, choice
from interval.model.tracing.long_arrays import on_long_arrays
from interval.model.tracing.recording import beyond_basics, decider, refusal
from interval.model.tracing.term import NUMBERS, Term, are_truths, multiply, node_of, truth
from interval.model.tracing.ufuncs import RULES, SPECIAL

SYMBOLS = (Term, Complex)
_LOGICAL = (np.logical_and, np.logical_or, np.logical_xor)
_REAL = frozenset((Term, float, int, np.float64))
_INITIAL = (Term, np.ndarray, *NUMBERS)  # but not NumPy's marks for no value


class TermArray(np.ndarray[Any, np.dtype[np.object_]]):
    """An array whose entries are terms or numbers. NumPy moves them about, and `RULES` computes with them."""

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key if type(key) is int else _constant_key(key))
        if type(found) is Term or decider() is None:
            return found
        # NumPy's numbers divide by zero without an exception, and have no complex powers.
        return (
            np.float64(found)
            if type(found) is float
            else np.int64(0)
            if type(found) is int and not found
            else found
        )

    def __setitem__(self, key: Any, value: Any) -> None:
        if decider() and self.size and isinstance(self.flat[0], COMPLEX):
            value = entrywise(_made_complex, value)
        super().__setitem__(_constant_key(key), value)

    def astype(self, dtype: Any, *args: Any, **options: Any) -> Any:
        kind = np.dtype(dtype).kind
        if kind in "iu":
            return _as_integers(self, np.dtype(dtype))
        if kind == "c" and holds_terms(self.flat):
            return entrywise(as_complex, self)
        if kind == "b" and decider():
            return self != 0
        return self * 1 if kind == "f" else super().astype(dtype, *args, **options)

    @property  # type: ignore[misc]
    def real(self) -> Any:
        is_complex = any(isinstance(entry, COMPLEX) for entry in self.flat)
        return entrywise(attrgetter("real"), self) if is_complex else self

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return entrywise(attrgetter("imag"), self)

    def round(self, decimals: int = 0) -> Any:  # type: ignore[override]
        return entrywise(lambda entry: round(entry, decimals), self)

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return np.dot(self, other)


class TermMatrix(TermArray, np.matrix[Any, np.dtype[np.object_]]):
    """It stays a matrix, for which `*` and `**` have their other meaning."""


def spread_complex(array: TermArray) -> None:
    """One complex entry makes all of an array complex, which decides whether -1 has a root."""
    kinds = set(map(type, array.flat))
    if len(kinds) > 1 and {issubclass(kind, COMPLEX) for kind in kinds} == {True, False}:
        objects(array)[...] = entrywise(_made_complex, array)


def _made_complex(entry: Any) -> Any:
    return as_complex(entry) if isinstance(entry, SYMBOLS) else np.complex128(entry)


def like_operands(result: Any, operands: Iterable[Any]) -> Any:
    if isinstance(result, np.ndarray) and decider() and any(isinstance(a, np.matrix) for a in operands):
        return result.view(TermMatrix if result.dtype == object else np.matrix)
    return result


def term_array(value: Any) -> TermArray:
    return np.asarray(value, dtype=object).view(TermArray)


def objects(value: Any) -> Any:
    """A plain array of objects, on which NumPy calls none of the hooks here."""
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and value.mask.any():
        raise refusal("a masked array cannot be traced. Drop its masked entries, as with `.compressed()`.")
    return np.asarray(value, dtype=object)


def wrapped(value: Any) -> Any:
    """Arrays of objects become arrays of terms, also in a list or a tuple."""
    if type(value) in (list, tuple):
        return type(value)(map(wrapped, value))
    if isinstance(value, np.ndarray) and value.dtype == object:
        if isinstance(value, np.matrix) and decider():
            return value.view(TermMatrix)
        return value.view(TermArray) if value.ndim else value.item()
    return value


def flat(result: Any) -> list[Any]:
    """The scalars in a result of any shape."""
    if isinstance(result, Term | float):
        return [result]
    if isinstance(result, list | tuple) or hasattr(result, "__next__"):
        return [entry for part in result for entry in flat(part)]
    return list(objects(result).flat)


def holds_terms(values: Iterable[Any]) -> bool:
    return any(isinstance(value, SYMBOLS) for value in values)


def entrywise(rule: Callable[..., Any], *operands: Any) -> Any:
    if (rows := on_long_arrays(rule, operands)) is not None:
        return rows
    arrays = [objects(operand) for operand in operands]
    broadcast = np.broadcast(*arrays)
    NODES.check(broadcast.size)
    return shaped([rule(*entries) for entries in broadcast], broadcast.shape)


def total(entries: Sequence[Any]) -> Any:
    if not holds_terms(entries):
        return sum(entries)
    if not _REAL.issuperset(map(type, entries)) and any(isinstance(entry, COMPLEX) for entry in entries):
        parts = [as_complex(entry) for entry in entries]
        return Complex(total([z.real for z in parts]), total([z.imag for z in parts]))
    return Term(build.total([node_of(entry) for entry in entries]))


def matrix_product(left: Any, right: Any) -> Any:
    a, b = objects(left), objects(right)
    if not (1 <= a.ndim <= 2 and 1 <= b.ndim <= 2):
        return wrapped(np.matmul(a, b))
    if a.shape[-1] != b.shape[0]:
        raise ValueError(f"the shapes {a.shape} and {b.shape} do not fit a matrix product")
    if a.size and are_truths(*a.flat) and are_truths(*b.flat):
        return wrapped(np.matmul(a, b))  # by way of `add`, which knows that this is no count
    rows, columns = np.atleast_2d(a).tolist(), np.atleast_2d(b.T).tolist()
    return shaped([dot(row, column) for row in rows for column in columns], a.shape[:-1] + b.shape[1:])


def dot(left: Iterable[Any], right: Iterable[Any]) -> Any:
    pairs = zip(left, right, strict=True)
    return total([_product(a, b) for a, b in pairs if not (_vanishes(a, b) or _vanishes(b, a))])


def scalar_attribute(term: Term, name: str) -> Any:
    """On a plain array of objects, np.sin calls each entry's `sin`. And NumPy's scalars have methods."""
    if name in RULES:
        return partial(RULES[name], term)
    if name in ("real", "T"):
        return term
    if name == "imag":
        beyond_basics()
        return 0.0
    if name in ("item", "sum", "mean", "prod", "min", "max", "clip", "reshape", "ravel", "flatten"):
        return getattr(term_array(term), name)
    if name in ("copy", "squeeze", "astype"):
        return lambda *args, **options: getattr(term_array(term), name)(*args, **options).item()
    raise AttributeError(f"a term has no attribute {name!r}")


def run_ufunc(_: Any, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if any(hasattr(type(operand), "takes_over_ufuncs") for operand in inputs if type(operand) not in _REAL):
        return NotImplemented
    (out,) = options.pop("out", (None,))[:1]
    if (dtype := np.dtype(options.pop("dtype", None))).kind in "iu":
        inputs = tuple(_as_integers(operand, dtype) for operand in inputs)
    options.pop("casting", None)
    mask = options.pop("where", True)
    if mask is not True:
        beyond_basics()
        if out is None or method != "__call__":
            raise refusal("`where=` cannot be traced here. Write np.where(condition, a, b).")
    if out is not None and out.dtype != object:
        raise refusal("this stores a variable's value in an array of floats. Write a = a + b for a += b.")
    result = _run(ufunc, method, inputs, options)
    if out is None:
        return like_operands(result, inputs)
    out[...] = result if mask is True else entrywise(choice, mask, result, out)
    return out


def _run(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    rule = partial(_on_scalars, ufunc)
    if ufunc in _LOGICAL and method in ("reduce", "accumulate"):  # the first entry may meet no other
        inputs = [entrywise(lambda entry: truth(entry) if isinstance(entry, Term) else bool(entry), *inputs)]
    match method:
        case "__call__" if ufunc is np.matmul and not options:
            return matrix_product(*inputs)
        case "__call__" if ufunc.signature is None and ufunc.nout == 1:
            is_scalar = all(isinstance(operand, Term | Complex | float | int) for operand in inputs)
            return rule(*inputs) if is_scalar else entrywise(rule, *inputs)
        case "outer":
            left, right = map(objects, inputs)
            return entrywise(rule, left.reshape(left.shape + (1,) * right.ndim), right)
        case "reduce":
            return _reduce(ufunc, objects(inputs[0]), **options)
        case "accumulate":
            axis = options.get("axis", 0)
            moved = np.moveaxis(objects(inputs[0]), axis, -1)
            rows = moved.reshape(-1, moved.shape[-1]).tolist()
            entries = [entry for row in rows for entry in accumulate(row, rule)]
            return np.moveaxis(shaped(entries, moved.shape), -1, axis)
    raise _unknown(ufunc.__name__ + ("" if method == "__call__" else f".{method}"))


def _reduce(ufunc: np.ufunc, array: Any, axis: Any = 0, keepdims: bool = False, **options: Any) -> Any:
    axes = list(range(array.ndim)) if axis is None else [range(array.ndim)[k] for k in np.atleast_1d(axis)]
    kept = [k for k in range(array.ndim) if k not in axes]
    shape = tuple(array.shape[k] for k in kept)
    rows = array.transpose(kept + axes).reshape(math.prod(shape), math.prod(array.shape[k] for k in axes))
    first = [options["initial"]] if isinstance(options.get("initial"), _INITIAL) else []
    if ufunc is np.hypot and not first:  # of one entry, it is the magnitude
        first = [0.0]

    def fold(row: list[Any]) -> Any:
        if not holds_terms(row):
            return ufunc.reduce(_as_in_floats(row))
        return total(row) if ufunc is np.add else reduce(partial(_on_scalars, ufunc), row)

    if keepdims:
        shape = tuple(1 if k in axes else length for k, length in enumerate(array.shape))
    return shaped([fold(first + row) for row in rows.tolist()], shape)


def _on_scalars(ufunc: np.ufunc, *operands: Any) -> Any:
    if not holds_terms(operands):
        return ufunc(*_as_in_floats(operands))
    if not _REAL.issuperset(map(type, operands)) and any(isinstance(each, COMPLEX) for each in operands):
        if ufunc.__name__ not in COMPLEX_RULES:
            raise refusal(f"`{ufunc.__name__}` of a complex number cannot be traced. Use its two parts.")
        return COMPLEX_RULES[ufunc.__name__](*(as_operand(each, ufunc) for each in operands))
    if ufunc.__name__ not in RULES:
        raise _unknown(ufunc.__name__)
    if ufunc.__name__ in SPECIAL:
        beyond_basics()
    return RULES[ufunc.__name__](*operands)


def _as_in_floats(numbers: Sequence[Any]) -> Sequence[Any]:
    """An array of terms stands for one of floats, where 2 has a reciprocal and nothing wraps at 2**63."""
    are_whole = all(isinstance(number, int | np.integer) for number in numbers) and not are_truths(*numbers)
    return list(map(float, numbers)) if are_whole else numbers


def _as_integers(values: Any, dtype: np.dtype[Any]) -> Any:
    if dtype.kind == "u" or dtype.itemsize < 4:
        raise refusal(f"numbers of the type {dtype} wrap around. Use int.")
    return entrywise(lambda entry: 1 * entry if are_truths(entry) else np.trunc(entry), values)


def _unknown(name: str) -> Exception:
    return refusal(f"`{name}` has no interval form here. Write it with the functions in docs/models.md.")


def shaped(entries: list[Any], shape: tuple[int, ...]) -> Any:
    if not shape:
        return entries[0]
    if entries and all(isinstance(entry, bool | np.bool_) for entry in entries):
        return np.array(entries).reshape(shape)
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape).view(TermArray)


def _product(a: Any, b: Any) -> Any:
    is_real = not (isinstance(a, COMPLEX) or isinstance(b, COMPLEX))
    return multiply(a, b) if is_real and (isinstance(a, Term) or isinstance(b, Term)) else a * b


def _vanishes(factor: Any, other: Any) -> bool:
    # Zero times any other term must stay, since that term may be undefined somewhere.
    return (
        not isinstance(factor, SYMBOLS)
        and factor == 0
        and type(other) is Term
        and other.node.op == "variable"
    )


def _constant_key(key: Any) -> Any:
    if not any(isinstance(part, Term | TermArray) for part in (key if type(key) is tuple else (key,))):
        return key
    if decider() is None:
        raise refusal("this index or mask depends on a variable. Write np.where(condition, a, b).")
    return decided(key)


def decided(key: Any) -> Any:
    """An index or a mask with plain entries. The decider follows each case in turn."""
    if type(key) in (tuple, list):
        return type(key)(map(decided, key))
    if isinstance(key, np.ndarray) and key.dtype == object:
        return np.array(decided(list(key.flat)), None if key.size else int).reshape(key.shape)
    if isinstance(key, Term):
        return bool(key) if are_truths(key) else int(key)
    return int(key) if isinstance(key, float) and key.is_integer() else key
