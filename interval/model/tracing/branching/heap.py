"""Versions of all mutable objects, so that each path through a function sees its own changes only.

The objects themselves hold the current version. Each other version is a difference from a neighbour that is
nearer to the current one, as in Baker's persistent arrays. So a version costs nothing once it is dropped.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from interval.model.tracing.branching.contents import Contents, contents, is_mutable, owner, put_back
from interval.model.tracing.branching.stops import Assumptions

Changes = dict[int, tuple[Any, Contents]]


@dataclass(slots=True, eq=False)
class Version:
    neighbour: "Version | None" = None
    difference: Changes = field(default_factory=dict)


class Heap:
    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        self._current = Version()
        self._touched: Changes = {}
        self._never_changed: dict[int, tuple[Any, Hashable]] = {}
        self._never_read: dict[int, tuple[Any, Hashable]] = {}

    def read(self, value: Any) -> None:
        """To be called before the contents of a value are used."""
        if self._never_read and (found := self._never_read.get(id(owner(value)))):
            self._assumptions.withdraw(found[1])

    def touch(self, value: Any) -> None:
        """To be called before a value may be changed."""
        self.read(value)
        value = owner(value)
        if id(value) not in self._touched and is_mutable(value):
            self._touched[id(value)] = value, contents(value)

    def is_readable(self, value: Any) -> bool:
        return id(owner(value)) not in self._never_read

    def assume_never_read(self, value: Any, assumption: Hashable) -> None:
        self._never_read.setdefault(id(value), (value, assumption))

    def assume_never_changed(self, value: Any, assumption: Hashable) -> None:
        self._never_changed.setdefault(id(owner(value)), (owner(value), assumption))

    def save(self) -> Version:
        if self._touched:
            changes = {key: old for key, old in self._touched.items() if not old[1].is_same(contents(old[0]))}
            self._touched = {}
            for key in changes.keys() & self._never_changed.keys():
                self._assumptions.withdraw(self._never_changed[key][1])
            if changes:
                self._advance(changes, Version())
        return self._current

    def load(self, version: Version) -> None:
        if self.save() is not version:
            self.write(self.difference(version), version)

    def write(self, changes: Changes, version: Version) -> Version:
        """Put these contents in, and call the outcome `version`."""
        before = {key: (value, contents(value)) for key, (value, _) in changes.items()}
        for value, saved in changes.values():
            put_back(value, saved)
        version.neighbour, version.difference = None, {}
        self._advance(before, version)
        return version

    def difference(self, version: Version) -> Changes:
        """What another version holds, wherever that may not be what the current one holds."""
        return {key: old for each in reversed(_way(version)) for key, old in each.difference.items()}

    def _advance(self, before: Changes, version: Version) -> None:
        self._current.neighbour, self._current.difference = version, before
        self._current = version


def _way(version: Version) -> list[Version]:
    """From a version up to the current one, which is left out."""
    way = []
    while version.neighbour is not None:
        way.append(version)
        version = version.neighbour
    return way
