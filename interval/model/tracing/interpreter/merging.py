"""Merging two states at the same place into one, whose values are selections between theirs.

What cannot be merged, such as lists of different lengths, is assumed never to be read again. Two different
mutable objects merge into a third, and all three are assumed never to change. Where such an assumption has
been withdrawn, the states stay apart.
"""

import cmath
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from numbers import Real
from types import BuiltinMethodType, MethodType
from typing import Any

import numpy as np

from interval.model.tracing.arrays import SYMBOLS, TermArray, TermMatrix, holds_terms
from interval.model.tracing.branching.conditions import chosen, selection
from interval.model.tracing.branching.contents import Contents, Tracked, contents, is_mutable, put_back, reach
from interval.model.tracing.branching.explorer import Explorer, World
from interval.model.tracing.branching.heap import Changes, Version
from interval.model.tracing.branching.stops import Assumptions
from interval.model.tracing.branching.storage import Storage
from interval.model.tracing.complexes import COMPLEX, choice
from interval.model.tracing.interpreter.private import shell_of
from interval.model.tracing.recording import refusal
from interval.model.tracing.term import Condition, Term, are_truths, node_of

# Objects that are nested more deeply, or that contain themselves, are not merged.
DEEPEST = 8
# Attempts that fail, in one interpretation. This keeps a refusal within seconds.
MOST_FAILURES = 20_000
_BY_VALUE = (str, bytes, range, slice, MethodType, BuiltinMethodType, np.dtype)
_NUMBERS = (*SYMBOLS, Real, complex, np.number, np.bool_)


@dataclass(frozen=True, slots=True)
class Unmerged:
    """In the place of a variable's value that is assumed never to be read."""

    assumption: Hashable


class _Mismatch(Exception):
    pass


class Merger:
    def __init__(self, explorer: Explorer, storage: Storage, assumptions: Assumptions) -> None:
        self.explorer, self.storage, self.assumptions = explorer, storage, assumptions
        # The third objects, each with its assumption, since `is` cannot tell them from the first two.
        self.stand_ins: dict[int, tuple[Any, Hashable]] = {}
        self._failed: set[Hashable] = set()

    def merge(
        self, place: Hashable, a: World, b: World, pairs: Sequence[tuple[Any, Any]], variables: int
    ) -> tuple[World, list[Any]] | None:
        """The first `variables` pairs are those of variables, and the rest are sure to be read."""
        if (place, a.path, b.path) in self._failed:  # it would most likely fail again, and none is needed
            return None
        try:
            return _Merge(self, place, a, b).result(pairs, variables)
        except _Mismatch:
            self._failed |= {(place, a.path, b.path), (place, b.path, a.path)}
            if len(self._failed) > 2 * MOST_FAILURES:
                raise refusal(
                    "too many ways lead here, with values that cannot be merged, such as lists of different "
                    "lengths. Write the choice with np.where."
                ) from None
            return None


class _Merge:
    def __init__(self, merger: Merger, place: Hashable, a: World, b: World) -> None:
        self._merger, self._place, self._a, self._b = merger, place, a, b
        self._explorer, self._heap = merger.explorer, merger.explorer.heap
        self._distinction: Condition | None = None
        self._slot: Any = None
        self._fixed: list[tuple[Any, Any, Any, Hashable]] = []
        self._unread: list[tuple[Any, Hashable]] = []

    def result(self, pairs: Sequence[tuple[Any, Any]], variables: int) -> tuple[World, list[Any]]:
        changes = self._objects()
        values = [self._variable(k, a, b, k < variables) for k, (a, b) in enumerate(pairs)]
        for value, assumption in self._unread:
            self._heap.assume_never_read(value, assumption)
        for *three, assumption in self._fixed:
            self._merger.stand_ins[id(three[2])] = three[2], assumption
            for value in three:
                self._heap.assume_never_changed(value, assumption)
        self._heap.load(self._a.version)
        version = self._heap.write(changes, Version()) if changes else self._a.version
        self._explorer.has_python_numbers = True
        return World(self._explorer.paths.union(self._a.path, self._b.path), version), values

    def _objects(self) -> Changes:
        """The merged contents of each object that the two worlds see differently."""
        self._heap.load(self._a.version)
        found = [
            (value, contents(value), other)
            for value, other in self._heap.difference(self._b.version).values()
        ]
        changes = {}
        for value, own, other in found:
            if own.is_same(other) or not self._heap.is_readable(value):
                continue
            self._slot = type(value)
            try:
                changes[id(value)] = value, self._contents_of(value, own, other)
            except _Mismatch:
                self._unread.append((value, self._assume("never read")))
        return changes

    def _contents_of(self, value: Any, own: Contents, other: Contents) -> Contents:
        if isinstance(value, np.ndarray) and value.dtype != object:
            if self._merger.storage.can_take_terms(value) and not self._holds("never read"):
                self._merger.storage.require_terms(value)
            raise _Mismatch
        return self._contents(own, other, 0)

    def _variable(self, slot: int, a: Any, b: Any, may_be_unread: bool) -> Any:
        if a is b:
            return a
        self._slot = slot
        try:
            return self._value(a, b, 0)
        except _Mismatch:
            if not may_be_unread:
                raise
            return Unmerged(self._assume("never read"))

    def _holds(self, claim: str) -> bool:
        return self._merger.assumptions.holds((claim, self._place, self._slot))

    def _assume(self, claim: str) -> Hashable:
        if not self._holds(claim):
            raise _Mismatch
        return claim, self._place, self._slot

    def _value(self, a: Any, b: Any, depth: int) -> Any:
        if a is b or isinstance(a, Unmerged):
            return a
        if isinstance(b, Unmerged):
            return b
        if isinstance(a, _NUMBERS) and isinstance(b, _NUMBERS):
            return self._number(a, b)
        are_arrays = isinstance(a, np.ndarray) and isinstance(b, np.ndarray)
        if depth > DEEPEST or not (type(a) is type(b) or are_arrays):
            raise _Mismatch
        if isinstance(a, slice) and holds_terms(reach([a, b])):  # `==` would branch
            raise _Mismatch
        if isinstance(a, _BY_VALUE) and a == b:
            return a
        if isinstance(a, tuple) and len(a) == len(b):
            return tuple.__new__(type(a), [self._value(*pair, depth + 1) for pair in zip(a, b, strict=True)])
        if is_mutable(a) and not isinstance(a, Tracked):
            return self._third(a, b, depth)
        raise _Mismatch

    def _third(self, a: Any, b: Any, depth: int) -> Any:
        assumption = self._assume("never changed")
        if not (self._heap.is_readable(a) and self._heap.is_readable(b)):
            raise _Mismatch
        self._heap.load(self._a.version)
        own = contents(a)
        self._heap.load(self._b.version)
        other = contents(b)
        if isinstance(a, np.ndarray):
            is_matrix = isinstance(a, np.matrix)
            if not {type(a), type(b)} <= ({np.matrix, TermMatrix} if is_matrix else {np.ndarray, TermArray}):
                raise _Mismatch
            third = self._entries(own.entries, other.entries, depth).view(
                TermMatrix if is_matrix else TermArray
            )
        else:
            put_back(third := shell_of(a), self._contents(own, other, depth))
        self._fixed.append((a, b, third, assumption))
        return third

    def _contents(self, own: Contents, other: Contents, depth: int) -> Contents:
        if isinstance(own.entries, np.ndarray):
            return Contents(own.keys, self._entries(own.entries, other.entries, depth))
        if len(own.entries) != len(other.entries) or own.keys != other.keys:
            raise _Mismatch
        pairs = zip(own.entries, other.entries, strict=True)
        return Contents(own.keys, [self._value(a, b, depth + 1) for a, b in pairs])

    def _entries(self, a: Any, b: Any, depth: int) -> Any:
        if a.shape != b.shape:
            raise _Mismatch
        merged = [self._value(u, v, depth + 1) for u, v in zip(a.flat, b.flat, strict=True)]
        return np.fromiter(merged, object, a.size).reshape(a.shape)

    def _number(self, a: Any, b: Any) -> Any:
        constants = [each for each in (a, b) if not isinstance(each, SYMBOLS)]
        if len(constants) == 2 and type(a) is type(b) and a == b:
            return a
        if any(
            isinstance(each, float | complex | np.inexact) and not cmath.isfinite(each) for each in constants
        ):
            raise _Mismatch
        if self._distinction is None:
            self._distinction = self._explorer.paths.distinction(self._a.path, self._b.path)
        if isinstance(a, COMPLEX) or isinstance(b, COMPLEX):
            return choice(self._distinction, a, b)
        if are_truths(a, b):
            truths = self._truth(a, self._a), self._truth(b, self._b)
            return self._explorer.never_nan(chosen(self._distinction, *truths, self._explorer.ranges))
        self._explorer.note_kinds((a, b))
        node = selection(self._distinction, node_of(a), node_of(b))
        sides = (self._b.path, self._a.path) if self._distinction.negated else (self._a.path, self._b.path)
        self._explorer.faults.note_sides(node if node.op == "select" else node.args[1], *sides)
        return Term(node)

    def _truth(self, value: Any, world: World) -> Any:
        self._explorer.path = world.path
        return self._explorer.condition(value)
