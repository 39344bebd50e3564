"""Checks of the tables and lists in a campaign file."""

import difflib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from interval.model.errors import ModelError
from option_checks import whole

Item = TypeVar("Item")


@contextmanager
def placed(place: object) -> Iterator[None]:
    """Put the place before the message of any bad value."""
    try:
        yield
    except ValueError as error:
        raise ModelError(f"{place}: {error}") from None


def nearest(word: str, known: Iterable[str]) -> str:
    return max(known, key=lambda each: difflib.SequenceMatcher(None, word.lower(), each.lower()).ratio())


def refuse_unknown(words: Iterable[str], known: Collection[str], kind: str = "key") -> None:
    for word in words:
        if word not in known:
            raise ValueError(f"There is no {kind} {word}. The nearest is {nearest(word, known)}.")


def table(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be a table, as in [{name}], not {value!r}.")
    return value


def seed(name: str, value: Any) -> int:
    return whole(f"each of {name}", value, least=0)


def listed(name: str, value: Any, check: Callable[[str, Any], Item]) -> tuple[Item, ...]:
    """One item may stand without brackets, and one that is repeated counts once."""
    return tuple(dict.fromkeys(check(name, each) for each in (value if isinstance(value, list) else [value])))
