"""Minibex text as a stream of tokens, and errors that point into it."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from hybrid.formats.text import plain
from interval.model.errors import ModelError
from interval.model.limits import STEPS
from interval.polling import poll

BLOCKS = ("constants", "variables", "function", "minimize", "maximize", "constraints")
KEYWORDS = frozenset((*BLOCKS, "end", "for", "in", "return"))
COMPARISONS = ("<", "<=", "=", ">=", ">", "in")

# `#` and hexadecimal digits are the bits of a double. Only zero has few, so `#1` is taken for a comment.
_TOKEN = re.compile(
    r"""(?P<blank>\s+|//[^\n]*|/\*.*?\*/)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\#(?:[0-9A-Fa-f]{14,16}|0)\b)
      | (?P<name>[A-Za-z_][A-Za-z0-9_]*)
      | (?P<stray>/\*|\*\*|==|!=)
      | (?P<symbol><=|>=|[-+*/^()\[\],;:'=<>])
      | (?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_STRAY = {
    "/*": "this comment is never closed. End it with `*/`.",
    "**": "`**` is not Minibex. Write a power as x^2.",
    "==": "`==` is not Minibex. Write an equality with one `=`.",
    "!=": "`!=` is not Minibex. Use one of < <= = >= >.",
    "#": "`#` begins the 16 hexadecimal digits of a double. Start a comment with `//`.",
}
_DECIMAL_COMMA = re.compile(r"(?<![\w.])[0-9]+,[0-9]+")


class Token(NamedTuple):
    """`kind` is "number", "name", "eof", or the symbol or lower-case keyword itself."""

    kind: str
    text: str
    offset: int

    def __str__(self) -> str:
        return "the end of the file" if self.kind == "eof" else f"`{self.text[:40]}`"


class PlacedError(ModelError):
    """An error whose message already names its line."""


class Tokens:
    def __init__(self, text: str, source: str) -> None:
        self._text = plain(text)
        self._source = source
        self._stream = self._scan()
        self.last = self.next = next(self._stream)

    def take(self) -> Token:
        self.last, self.next = self.next, next(self._stream, self.next)
        return self.last

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.next.kind in kinds else None

    def expect(self, kind: str, wanted: str = "") -> Token:
        if self.next.kind != kind:
            raise self.unexpected(wanted or f"`{kind}`")
        return self.take()

    def end_statement(self) -> None:
        if self.next.kind not in ("end", "eof", *BLOCKS):
            self.expect(";")

    def unexpected(self, wanted: str) -> PlacedError:
        last, found = self.last, self.next
        message = f"expected {wanted}, but found {found}."
        if found.kind in ("number", "name", "(") and last.kind in ("number", "name", ")", "]"):
            if "\n" in self._text[last.offset : found.offset]:
                return self.error(last, f"{message} Is a `;` or an operator missing after {last}?")
            message += " Is an operator such as `*` missing?"
        return self.error(found, message, comma_suspected="," in (last.kind, found.kind))

    def error(self, token: Token, message: str, *, comma_suspected: bool = False) -> PlacedError:
        start = self._text.rfind("\n", 0, token.offset) + 1
        line, column = self._text.count("\n", 0, start) + 1, token.offset - start
        text = self._text[start:].partition("\n")[0].replace("\t", " ")
        if comma_suspected and (commas := list(_DECIMAL_COMMA.finditer(text))):
            number = min(commas, key=lambda match: abs(match.start() - column))[0]
            message += f" If {number} has a decimal comma, write {number.replace(',', '.')}."
        left = max(0, column - 60)
        excerpt = "".join(c if c.isprintable() else "?" for c in text[left : column + 40])
        return PlacedError(
            f"{self._source}:{line}:{column + 1}: {message}\n    {excerpt}\n    {' ' * (column - left)}^"
        )

    def _scan(self) -> Iterator[Token]:
        count = end = 0
        for match in _TOKEN.finditer(self._text):
            poll()
            kind, text = str(match.lastgroup), match[0]
            if kind == "blank":
                continue
            if kind == "symbol" or text.lower() in KEYWORDS:
                kind = text.lower()
            token = Token(kind, text, match.start())
            if kind in ("stray", "other"):
                raise self.error(token, _STRAY.get(text) or _foreign(text))
            count, end = count + 1, match.end()
            STEPS.check(count)
            yield token
        yield Token("eof", "", end)


def _foreign(character: str) -> str:
    name = unicodedata.name(character, f"U+{ord(character):04X}").lower()
    return f"the character {character!r} ({name}) is not Minibex. Remove it, or spell it in ASCII."
