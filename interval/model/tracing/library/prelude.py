"""Functions that compare or call back. This file is interpreted, so their branches merge as any do."""

from collections.abc import Callable
from typing import Any

from interval.model.tracing.arrays import shaped
from interval.model.tracing.library.arrays import mixed_integers, require_one_type, rows_for
from interval.model.tracing.library.sequences import (
    are_plain_numbers,
    are_real,
    as_tuple,
    extreme_number,
    in_order,
    require_order,
)

Key = Callable[[Any], Any] | None


def least(*args: Any, key: Key = None, **default: Any) -> Any:
    return _extreme("min", args, key, default)


def greatest(*args: Any, key: Key = None, **default: Any) -> Any:
    return _extreme("max", args, key, default)


def _extreme(name: str, args: Any, key: Key, default: dict[str, Any]) -> Any:
    items = as_tuple(args[0]) if len(args) == 1 else args
    if not items:
        if default:
            return default["default"]
        raise ValueError("an empty sequence has no extreme")
    if key is None and are_real(items):
        return extreme_number(name, items)
    best = items[0]
    best_key = key(best) if key else best
    for item in items[1:]:
        item_key = key(item) if key else item
        if item_key < best_key if name == "min" else item_key > best_key:
            best, best_key = item, item_key
    return best


def ordered(values: Any, *, key: Key = None, reverse: bool = False) -> list[Any]:
    """Neighbours are swapped only if they are out of order, so the sort is stable, as Python's is."""
    items = list(as_tuple(values))
    if key is None and are_plain_numbers(items):
        return in_order(items, reverse)
    keys = [key(item) if key else item for item in items]
    require_order(keys)
    for end in range(1, len(items)):
        for k in range(end, 0, -1):
            if keys[k - 1] < keys[k] if reverse else keys[k] < keys[k - 1]:
                keys[k - 1], keys[k] = keys[k], keys[k - 1]
                items[k - 1], items[k] = items[k], items[k - 1]
    return items


def vectorized(vectorizer: Any, *args: Any) -> Any:
    shape, rows = rows_for(vectorizer, args)
    before = mixed_integers()
    first = vectorizer.pyfunc(*rows[0])
    is_mixed = mixed_integers() > before
    results = [first, *[vectorizer.pyfunc(*row) for row in rows[1:]]]
    require_one_type(vectorizer, results, is_mixed)
    return shaped(results, shape)


def sort(items: list[Any], *, key: Key = None, reverse: bool = False) -> None:
    items[:] = ordered(items, key=key, reverse=reverse)
