"""A hash that tells whether two models are the same, in any process and on any machine."""

import hashlib
from collections.abc import Iterable

from interval import Interval
from interval.least_squares.array_model import compact_form
from interval.least_squares.blocks import Block
from interval.model.errors import ModelError
from interval.model.expression import flatten
from interval.model.model import Model
from interval.model.rational import exact_value
from interval.presolve.numbers import Number


def fingerprint(model: Model) -> str:
    """Covers all that bears on the answer, and so neither the variables' names nor the starting point."""
    rows, roots = flatten(model.roots)
    variables = [(_exact(each.outer), _exact(each.inner), bool(each.integer)) for each in model.variables]
    relations = [constraint.relation.value for constraint in model.constraints]
    seen: dict[int, int] = {}
    nodes = [(op, operands, _exact(value), _member(value, seen)) for op, operands, value in rows]
    return digest([variables, nodes, roots, relations, bool(model.maximize)])


def stable_fingerprint(model: Model) -> str:
    """That of the plain graph, by which stored runs are known, unless the data are too many for one."""
    try:
        return fingerprint(model)
    except ModelError:
        return fingerprint(compact_form(model))


def digest(parts: Iterable[object]) -> str:
    """Of plain Python values, whose `repr` is exact."""
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()


def _exact(value: Interval | Block | int | None) -> object:
    if isinstance(value, Block):
        return _of_block(value)
    if isinstance(value, Interval):
        return () if value.is_empty else (value.lo + 0.0, value.hi + 0.0)  # the sum turns −0 into 0
    return None if value is None else int(value)


def _of_block(block: Block) -> object:
    def number(value: Number) -> object:
        return _exact(value) if isinstance(value, Interval) else value.as_integer_ratio()

    nodes = [(op, args, [*map(number, factors)], number(p)) for op, args, factors, p in block.graph.nodes]
    return nodes, block.root, hashlib.sha256(block.lower.astype("<f8").tobytes()).hexdigest()


def _member(value: Interval | int | None, seen: dict[int, int]) -> object:
    """Which number an enclosure stands for. Presolve tells equal enclosures apart in the same way."""
    if not isinstance(value, Interval):
        return None
    exact = exact_value(value)
    return seen.setdefault(id(value), len(seen)) if exact is None else exact.as_integer_ratio()
