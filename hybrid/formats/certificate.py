"""Reading a certificate, line by line. Each line is only parsed as JSON, and held against its shape."""

import gzip
import json
import math
import reprlib
import zlib
from collections.abc import Generator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from hybrid.formats.text import wrapping_error
from interval.model.errors import ModelError

FORMAT_VERSION = 1
LONGEST_LINE = 1 << 24  # in bytes
SEARCHED = 1 << 12  # bytes of a refused line, for the marks of a wrapping

# A list stands for any number of its one shape. A tuple has a shape for each entry; ... repeats the last.
SHAPES: dict[str, tuple[Any, ...]] = {
    "node": (str, str, [int], [str]),
    "sum": (str, [(int, float)]),
    "table": (str, int, [float], [float]),
    "split": (str, int, str, float),
    "lemma": (str, int, float),
    "propagate": (str, [int]),
    "combine": (str, [(int, float, ...)]),
    "taylor": (str, [(int, float, float)], [(int, float)], [[float]]),
    "close": (str,),
}


def is_certificate(path: Path) -> bool:
    """A result's JSON is the other kind of file that can be verified."""
    first = _first_object(path)
    return path.suffix.lower() in (".jsonl", ".gz") if first is None else "eps_eq" in first


def is_for_a_maximum(path: Path) -> bool:
    first = _first_object(path) or {}
    return "eps_eq" in first and first.get("maximize") is True


def read_certificate(path: Path) -> Generator[tuple[int, Any], None, None]:
    """Each line with its number. The first is the claim, as JSON has it, and the others are steps."""
    for number, line in _lines(path):
        try:
            yield number, line if number == 1 else _shaped(line, SHAPES[line[0]])
        except (ArithmeticError, LookupError, TypeError, ValueError):
            raise ModelError(
                f"{path}:{number}: {reprlib.repr(line):.80} is no step of a certificate."
            ) from None


def _first_object(path: Path) -> dict[str, Any] | None:
    with suppress(ModelError, StopIteration), closing(_lines(path)) as lines:
        if path.is_file() and isinstance(first := next(lines)[1], dict):  # A pipe can be read only once.
            return first
    return None


def _lines(path: Path) -> Generator[tuple[int, Any], None, None]:
    number, line = 1, b""
    try:
        with path.open("rb") as raw:
            file = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while line := file.readline(LONGEST_LINE + 1):
                if len(line) > LONGEST_LINE:
                    raise ValueError(f"the line is longer than {LONGEST_LINE:,} bytes")
                if line.strip() or number == 1:
                    yield number, json.loads(line.decode("utf-8-sig"))
                number += 1
    except (EOFError, OSError, RecursionError, ValueError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or getattr(error, "msg", error)
        is_encoded = isinstance(error, UnicodeDecodeError) or b"\0" in line
        advice = (
            "A certificate is UTF-8 text, plain or packed with gzip."
            if is_encoded
            else "Is it a whole certificate?"
        )
        refusal = ModelError(f"{path}:{number}: cannot be read ({cause}). {advice}")
        raise (
            wrapping_error(path, line[:SEARCHED].decode("utf-8-sig", "replace"), refusal, number) or refusal
        ) from None


def _shaped(value: Any, shape: Any) -> Any:
    if shape is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if type(value) is shape and (shape is str or (shape is int and value >= 0)):
        return value
    if type(value) is list and type(shape) is list:
        return [_shaped(each, shape[0]) for each in value]
    if type(value) is list and type(shape) is tuple:
        shapes = shape[:-1] + shape[-2:-1] * (len(value) - len(shape) + 1) if shape[-1] is ... else shape
        return [_shaped(*pair) for pair in zip(value, shapes, strict=True)]
    raise ValueError
