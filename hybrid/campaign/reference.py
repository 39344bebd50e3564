"""A table of known optima, in CSV. One with no values may serve to name sets."""

import csv
import io
import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from hybrid.campaign.keys import placed
from hybrid.formats.text import plain, reading
from interval.model.errors import ModelError

DEFAULT_EPS_EQ = 1e-8


class Known(NamedTuple):
    """With equalities relaxed by `eps_eq`, the optimum lies in [lower, upper]."""

    lower: float
    upper: float
    eps_eq: float


class Entry(NamedTuple):
    set: str
    known: Known


def read_reference(path: Path) -> dict[str, Entry]:
    with reading(path) as text:
        return _entries(path, text.split("\n"))


def _entries(path: Path, lines: list[str]) -> dict[str, Entry]:
    start, delimiter, columns = _header(path, lines)
    rows = csv.reader(io.StringIO("\n".join(lines[start:])), delimiter=delimiter, skipinitialspace=True)
    entries: dict[str, Entry] = {}
    try:
        for row in rows:
            cells = [cell.strip() for cell in row]
            if not any(cells) or cells[0].startswith("#"):
                continue
            with placed(f"{path}:{start + rows.line_num}"):
                if len(cells) < len(columns) or any(cells[len(columns) :]):
                    raise ValueError(f"{len(cells)} cells, where the header has {len(columns)}.")
                named = dict(zip(columns, cells, strict=False))
                name, entry = named["file"].replace("\\", "/"), _entry(named, delimiter)
                if "\x1b" in name:
                    raise ValueError("the name of the file holds a control character.")
                if entries.setdefault(name, entry) != entry:
                    raise ValueError(f"{name} has an earlier row that says otherwise. Keep one of them.")
    except csv.Error as error:
        raise ModelError(f"{path}:{start + rows.line_num}: {error}.") from None
    return entries


def _header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The number of its line, its delimiter and its columns. A title may stand above it."""
    for number, line in enumerate(lines, start=1):
        for delimiter in ",;\t|":
            columns = [
                cell.strip().strip('"').lower() for cell in line.rstrip(f" {delimiter}").split(delimiter)
            ]
            sides = len({"lower", "upper"} & {*columns})
            if "file" in columns and (sides == 2 or (not sides and "set" in columns)):
                return number, delimiter, columns
    raise ModelError(f"{path}: no header. A reference table has the columns file, lower and upper.")


def _entry(cells: Mapping[str, str], delimiter: str) -> Entry:
    def number(column: str, default: float) -> float:
        cell = plain(cells.get(column, "")).replace("\N{INFINITY}", "inf")
        try:
            value = float((cell if delimiter == "," else cell.replace(",", ".")) or default)
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise ValueError(f"{column} must be a number, inf, -inf or empty, not {cell!r}.")
        return value

    known = Known(number("lower", -math.inf), number("upper", math.inf), number("eps_eq", DEFAULT_EPS_EQ))
    if known.lower > known.upper:
        raise ValueError(f"lower, {known.lower}, is above upper, {known.upper}.")
    return Entry(cells.get("set", ""), known)
