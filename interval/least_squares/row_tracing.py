"""Traces a function of long arrays once, for a typical row, in place of once for each row.

Whatever this cannot follow is refused, and the function is then traced entry by entry as usual.
"""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from interval._core import Interval
from interval.least_squares.blocks import Block
from interval.least_squares.recognition import has_square, root_of
from interval.model import build
from interval.model.enclose import enclose
from interval.model.expression import Expression, walk
from interval.model.model import Model, Variable
from interval.model.problem import finished
from interval.model.tracing.arrays import entrywise, run_ufunc
from interval.model.tracing.recording import decider, refusal
from interval.model.tracing.term import Term, truth, where
from interval.presolve.flat import as_written
from interval.program import Array

# Each column is a variable of the residual's tape, and a row is evaluated whole.
MOST_COLUMNS = 64


class RowTracer:
    """It takes over the entrywise operations that meet arrays of at least `least_rows` numbers."""

    def __init__(self, variables: Sequence[Variable], least_rows: int) -> None:
        self._variables, self._least_rows = tuple(variables), least_rows
        self._columns: list[tuple[Array, Term]] = []
        self.has_met_data = False

    def __call__(self, rule: Callable[..., Any], operands: Sequence[Any]) -> "Rows | None":
        """None leaves the operation to the usual tracing."""
        lengths = {len(each) for each in operands if isinstance(each, Rows) or self._is_data(each)}
        if not lengths:
            return None
        is_simple = all(isinstance(each, _OPERANDS) or self._is_data(each) for each in operands)
        if not is_simple and not any(isinstance(each, Rows) for each in operands):
            return None
        self.has_met_data = True
        # A column has lost the sign of its zeros.
        needs_signs = np.copysign in getattr(rule, "args", ())
        if not is_simple or len(lengths) > 1 or needs_signs or decider() is not None:
            _refuse()
        entries = [
            each.term if isinstance(each, Rows) else self._column(each) if self._is_data(each) else each
            for each in operands
        ]
        if not isinstance(term := rule(*entries), Term):
            _refuse()
        return Rows(self, term, *lengths)

    def total(self, rows: "Rows") -> Term:
        """The sum over the rows, which must be of squares."""
        count = len(self._variables)
        used = {node.value - count: node for node in walk([rows.term.node]) if node.op == "variable"}
        columns, parameters = sorted(k for k in used if k >= 0), tuple(used[k] for k in used if k < 0)
        is_nested = any(node.op == "rows" for node in walk([rows.term.node]))
        if not columns or not parameters or is_nested:
            _refuse()
        data = np.column_stack([self._columns[k][0] for k in columns])
        sides = map(Interval, data.min(axis=0), data.max(axis=0))
        variables = (*self._variables, *(Variable("", side, side) for side in sides))
        renumbered = {used[k]: build.variable(count + place) for place, k in enumerate(columns)}
        body = _with_nodes(rows.term.node, renumbered)
        _check_powers(body, variables, count)
        model = finished(Model(variables, body), {node for node in walk([body]) if node.op == "variable"})
        flat = as_written(model, 0.0)
        if (
            not has_square(flat.graph, flat.objective)
            or (root := root_of(flat.graph, flat.objective)) is None
        ):
            _refuse()
        return Term(Expression("rows", parameters, Block(flat.graph, root, data, data)))

    def _is_data(self, operand: Any) -> bool:
        return (
            type(operand) is np.ndarray
            and operand.ndim == 1
            and len(operand) >= self._least_rows
            and operand.dtype.kind in "fiub"
        )

    def _column(self, array: Any) -> Term:
        """The numbers are copied, since the function may change its array afterwards."""
        numbers = array.astype(float)
        is_exact = array.itemsize <= 8 and (array.dtype.kind == "f" or np.abs(numbers).max() < 2**53)
        if not is_exact or not np.isfinite(numbers).all():
            _refuse()
        term = next((term for known, term in self._columns if np.array_equal(known, numbers)), None)
        if term is None:
            if len(self._columns) == MOST_COLUMNS:
                _refuse()
            term = Term(build.variable(len(self._variables) + len(self._columns)))
            self._columns.append((numbers, term))
        return truth(term) if array.dtype.kind == "b" else term


class Rows(NDArrayOperatorsMixin):
    """Stands for a long array of terms, which differ only in their data."""

    ndim = 1

    def __init__(self, tracer: RowTracer, term: Term, size: int) -> None:
        self._tracer, self.term, self.size, self.shape = tracer, term, size, (size,)

    def __len__(self) -> int:
        return self.size

    def sum(self, axis: int | None = None) -> Term:
        return self._tracer.total(self) if axis in (None, 0, -1) else _refuse()

    def mean(self, axis: int | None = None) -> Any:
        return self.sum(axis) / self.size

    def dot(self, other: Any) -> Any:
        return _dot(self, other)

    def ravel(self) -> "Rows":
        return self

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (out,) = options.pop("out", (None,))
        if method != "__call__" or options or not isinstance(out, Rows | None):
            _refuse()
        result = _dot(*inputs) if ufunc is np.matmul else run_ufunc(self, ufunc, method, *inputs)
        if out is None:
            return result
        if not isinstance(result, Rows) or len(result) != len(out):
            _refuse()
        out.term = result.term
        return out

    def __array_function__(self, function: Any, types: Any, args: Any, options: dict[str, Any]) -> Any:
        try:
            return _ROUTINES[function](*args, **options)
        except (KeyError, TypeError, AttributeError):
            _refuse()

    def _unsupported(self, *args: Any, **options: Any) -> NoReturn:
        _refuse()

    __array__ = __bool__ = __float__ = __getitem__ = __setitem__ = __iter__ = _unsupported

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        _refuse()


_OPERANDS = (Rows, Term, float, int, np.generic)


def _dot(a: Any, b: Any) -> Any:
    return np.multiply(a, b).sum() if np.shape(a) == np.shape(b) else _refuse()


_ROUTINES: dict[Any, Callable[..., Any]] = {
    np.sum: Rows.sum,
    np.mean: Rows.mean,
    np.average: lambda rows: rows.mean(),
    np.where: lambda condition, a, b: entrywise(where, condition, a, b),
    np.clip: lambda rows, low, high: np.minimum(np.maximum(rows, low), high),
    np.dot: _dot,
    np.vdot: _dot,
    np.inner: _dot,
    np.linalg.norm: lambda rows, ord=2: np.sqrt(_dot(rows, rows)) if ord in (2, None) else _refuse(),
    np.ravel: Rows.ravel,
    np.atleast_1d: Rows.ravel,
    np.shape: lambda rows: rows.shape,
    np.size: len,
    np.ndim: lambda rows: 1,
}


def _refuse() -> NoReturn:
    raise refusal("this is no sum of squares over whole arrays.")


def _with_nodes(root: Expression, new: dict[Expression, Expression]) -> Expression:
    for node in walk([root]):
        if node not in new:
            new[node] = (
                Expression(node.op, tuple(new[arg] for arg in node.args), node.value) if node.args else node
            )
    return new[root]


def _check_powers(body: Expression, variables: Sequence[Variable], count: int) -> None:
    """With a base of 0 or less, the domain of a power depends on whether each row's exponent is whole."""
    nodes = list(walk([body]))
    ranges = enclose(nodes, [variable.outer for variable in variables])
    with_data: set[Expression] = set()
    for node in nodes:
        if (node.op == "variable" and node.value >= count) or not with_data.isdisjoint(node.args):
            with_data.add(node)
        if node.op == "pow" and node.args[1] in with_data:
            base = ranges.get(node.args[0])
            if base is None or base.lo <= 0:
                _refuse()
