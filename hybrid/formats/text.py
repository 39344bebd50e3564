"""Text files as people save them: the one place that reads and decodes input."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from interval.model.errors import ModelError
from interval.model.limits import FILE_SIZE

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PASTED = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-")
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{FIGURE SPACE}", " ")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{IDEOGRAPHIC SPACE}", " ")
)
# What comes along when a text is copied or downloaded. Pasting may drop the escape of the colour code `[0m`.
_WRAPPINGS = {
    r"\x1b\[|\[0m": "holds terminal colour codes (ANSI escapes). Save it again without colours.",
    r"^[ \t]*(```|~~~)": "is wrapped in a Markdown code fence. Keep only the lines between the fences.",
    r"\A\s*<(!doctype html|html)": "is a web page. Download the raw file.",
    r"\A\{\\rtf": "is rich text (RTF). Save it as plain text.",
    r"^<{7} ": "holds the markers of a merge conflict. Resolve the conflict.",
}


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(FILE_SIZE.most + 1)
        FILE_SIZE.check(len(data))
    except FileNotFoundError:
        raise ModelError(f"{path}: no such file. Check its name, and the folder that you are in.") from None
    except OSError as error:
        raise ModelError(f"{path}: {error.strerror}. Give the path of a file that you can read.") from None
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None
    return data


def read_text(path: Path) -> str:
    """The file's text, whatever its encoding, with every line ending as \\n."""
    try:
        text = _decode(read_bytes(path))
    except UnicodeDecodeError as error:
        raise ModelError(f"{path}: not valid {error.encoding} text. Save it again as UTF-8.") from None
    if "\0" in text:
        raise ModelError(f"{path}: not a text file. Save it as plain text, in UTF-8.")
    end_of_file = "\x1a"  # as DOS tools write it
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix(end_of_file)


@contextmanager
def reading(path: Path) -> Iterator[str]:
    """The file's text. If the block refuses it, the error first names any wrapping that it came in.

    Only then is one looked for, since a sound file may hold the same characters in a comment or a string.
    """
    text = read_text(path)
    try:
        yield text
    except ModelError as error:
        if wrapping := wrapping_error(path, text, error):
            raise wrapping from None
        raise


def wrapping_error(path: Path, text: str, error: ModelError, first_line: int = 1) -> ModelError | None:
    """A better error for a refused text, if it came in a wrapping. The text may be a part of the file."""
    for pattern, fault in _WRAPPINGS.items():
        if match := re.search(pattern, text, re.MULTILINE | re.IGNORECASE):
            line = text.count("\n", 0, match.end()) + first_line
            detail = str(error).replace("\x1b", "?")
            return ModelError(f"{path}:{line}: the file {fault}\nAs it stands: {detail}")
    return None


def plain(text: str) -> str:
    """Replace the minus signs and spaces that come with pasted text. Every character keeps its place."""
    return text if text.isascii() else text.translate(_PASTED)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Unmarked UTF-16 shows itself by the zero that is half of each ASCII character.
    for half, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return data.decode(encoding)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
