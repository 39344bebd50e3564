"""TOML files that people write: the options of `--config`, and campaigns."""

import tomllib
from pathlib import Path
from typing import Any

from hybrid.formats.text import plain, reading
from interval.model.errors import ModelError

FORMAT_VERSION = 1
_CURLY_QUOTES = str.maketrans("\u201c\u201d\u2018\u2019", "\"\"''")


def read_config(path: Path) -> dict[str, Any]:
    """The file's tables, less the key `format_version`, which it need not have."""
    with reading(path) as text:
        table = _parse(text, path)
    if (version := table.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise ModelError(
            f"{path} has format_version {version!r}, and this program reads {FORMAT_VERSION}. Upgrade it."
        )
    return table


def _parse(text: str, path: Path) -> dict[str, Any]:
    """Pasted signs, spaces and quotes are replaced only if TOML rejects them, since a path may hold one."""
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(plain(text).translate(_CURLY_QUOTES))
    except tomllib.TOMLDecodeError as error:
        hint = " In a path, write / for \\." if "\\" in text else ""
        raise ModelError(f"{path}: {error}.{hint}") from None
