"""A .nl file as a stream of records: each is a key letter, fields, or both, in text or in bytes."""

import math
import re
import struct
from typing import Any, Protocol

from hybrid.formats.text import plain
from interval.model.errors import ModelError
from interval.polling import poll

CUT_SHORT = "the file ends too early. Write it again from the model."
UNFINISHED = "the last line has no line end, so its number may be cut short. If it is whole, add a line end."


class Records(Protocol):
    @property
    def place(self) -> str:
        """Where the last record is, to follow the file's name in a message."""

    def key(self) -> str:
        """The letter that begins the next record, or "" at the end of the file."""

    def fields(self, kinds: str) -> list[Any]:
        """What follows a key, or else a record with no key: i an int, h a short, d a double, s a name."""


class TextRecords:
    def __init__(self, text: str) -> None:
        self._lines = enumerate(plain(text).split("\n"), start=1)
        self._number, self._last_number = 1, text.count("\n") + 1
        self._after_key: str | None = None

    @property
    def place(self) -> str:
        return f":{self._number}"

    def line(self) -> str:
        """The next line that holds more than a comment, or "" at the end of the file."""
        for number, line in self._lines:
            poll()
            if content := line.partition("#")[0].strip():
                self._number = number
                if 1 < number == self._last_number and line.endswith(content):
                    raise ModelError(UNFINISHED)
                return content
        return ""

    def key(self) -> str:
        line = self.line()
        self._after_key = line[1:]
        return line[:1]

    def fields(self, kinds: str) -> list[Any]:
        text, self._after_key = self._after_key, None
        if text is None and not (text := self.line()):
            raise ModelError(CUT_SHORT)
        words = text.split()
        if len(words) != len(kinds):
            raise ModelError(f"expected {len(kinds)} fields, but found `{text:.60}`. Is the file damaged?")
        return list(map(field, kinds, words))


class BinaryRecords:
    def __init__(self, data: bytes, start: int, big_endian: bool) -> None:
        self._data, self._start, self._next = data, start, start
        self._order = ">" if big_endian else "<"

    @property
    def place(self) -> str:
        return f", byte {self._start}"

    def key(self) -> str:
        self._start = self._next
        return self._take(1).decode("latin-1") if self._next < len(self._data) else ""

    def fields(self, kinds: str) -> list[Any]:
        return list(map(self._field, kinds))

    def _field(self, kind: str) -> Any:
        if kind == "s":
            return self._take(self._field("i")).decode("latin-1")
        layout = self._order + kind
        (value,) = struct.unpack(layout, self._take(struct.calcsize(layout)))
        return _not_nan(value)

    def _take(self, count: int) -> bytes:
        poll()
        if not 0 <= count <= len(self._data) - self._next:
            raise ModelError(CUT_SHORT)
        self._next += count
        return self._data[self._next - count : self._next]


def field(kind: str, word: str) -> Any:
    try:
        return word if kind == "s" else _not_nan(float(word)) if kind == "d" else int(word)
    except ModelError:
        raise
    except ValueError:
        advice = (
            "Write a decimal point for the comma." if re.search(r"\d,\d", word) else "Is the file damaged?"
        )
        raise ModelError(f"`{word:.40}` is no {'number' if kind == 'd' else 'integer'}. {advice}") from None


def _not_nan(number: float) -> float:
    if math.isnan(number):
        raise ModelError("a number is NaN. Check the model's data.")
    return number
