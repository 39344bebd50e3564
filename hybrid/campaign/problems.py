"""Which problems a campaign file names: by path, by pattern, from the catalogue, or by their set."""

import glob
import os
from collections.abc import Iterable, Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from hybrid.campaign.keys import listed, refuse_unknown
from hybrid.campaign.reference import Entry, Known, read_reference
from hybrid.formats.minibex import begins_like_minibex
from hybrid.inputs.load import READERS
from option_checks import text

KEYS = ("problems", "folder", "reference", "sets", "exclude")


class Source(NamedTuple):
    """`name` is what reports call a problem, and `place` is its absolute path or its catalogue name."""

    name: str
    place: str
    known: Known | None


class Library:
    """The folder of problems, and the reference table. `home` is the folder of the campaign file."""

    def __init__(self, keys: Mapping[str, Any], home: Path) -> None:
        self._folder = (home / os.path.expanduser(text("folder", keys.get("folder", ".")))).absolute()
        if not self._folder.is_dir():
            raise ValueError(
                f"{self._folder} is no folder. Name the folder of problems, as with --set folder=PATH."
            )
        self._entries: dict[str, Entry] = {}
        if "reference" in keys:
            path = self._folder / os.path.expanduser(text("reference", keys["reference"]))
            self._entries = {self._name(name): entry for name, entry in read_reference(path).items()}

    def select(self, keys: Mapping[str, Any]) -> tuple[Source, ...]:
        patterns, sets, excluded = (
            listed(key, keys.get(key, []), text) for key in ("problems", "sets", "exclude")
        )
        names = [*self._members(sets), *(name for pattern in patterns for name in self._matches(pattern))]
        kept = [name for name in names if not any(fnmatchcase(name, pattern) for pattern in excluded)]
        if not kept:
            raise ValueError('It names no problem. Write, for example: problems = ["rana:2", "models/*.bch"]')
        return tuple(map(self._source, dict.fromkeys(kept)))

    def _members(self, sets: Iterable[str]) -> Iterator[str]:
        known = {entry.set for entry in self._entries.values()} - {""}
        for chosen in sets:
            if not known:
                raise ValueError('sets needs a table with the column set, as in: reference = "known.csv"')
            refuse_unknown([chosen], known, "set")
            yield from (name for name, entry in self._entries.items() if entry.set == chosen)

    def _matches(self, pattern: str) -> list[str]:
        pattern = os.path.expanduser(pattern)
        if not any(sign in pattern for sign in "*?[") or (self._folder / pattern).exists():
            return [self._name(pattern)]
        found = sorted(glob.glob(pattern, root_dir=self._folder, recursive=True))
        if not (models := [self._name(each) for each in found if self._is_model(each, pattern)]):
            raise ValueError(f"{pattern} matches no model in {self._folder}.")
        return models

    def _is_model(self, name: str, pattern: str) -> bool:
        """A pattern such as models/* also matches notes and tables, which are passed over."""
        path = self._folder / name
        if path.suffix.lower() in READERS:
            return True
        has_ending_asked_for = path.suffix != "" and pattern.endswith(path.suffix)
        return path.is_file() and (has_ending_asked_for or begins_like_minibex(path))

    def _name(self, written: str) -> str:
        """One spelling for each file, which does not depend on where the folder is."""
        path = Path(written)
        return (path.relative_to(self._folder) if path.is_relative_to(self._folder) else path).as_posix()

    def _source(self, name: str) -> Source:
        path, entry = self._folder / name, self._entries.get(name)
        is_file_name = path.suffix.lower() in READERS or (path.suffix != "" and ":" not in name)
        place = str(path) if is_file_name or os.path.exists(path) else name
        return Source(name, place, None if entry is None else entry.known)
