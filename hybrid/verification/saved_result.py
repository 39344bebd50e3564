"""What a result claims, read back from the JSON that `hybrid solve --json` prints."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hybrid.formats.text import plain, reading
from interval.model.errors import ModelError

# The version of a result's JSON that this module reads.
FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True)
class SavedResult:
    status: str
    variables: tuple[str, ...]
    x: tuple[float, ...] | None
    x_box: tuple[tuple[float, float], ...] | None
    lower_bound: float
    upper_bound: float
    maximize: bool
    eps_eq: float
    eps_ineq: float = 0.0


def read_saved_result(path: Path) -> SavedResult:
    with reading(path) as text:
        return _read(text, path)


def _read(text: str, path: Path) -> SavedResult:
    advice = "Save a result with `hybrid solve MODEL --json > FILE`."
    try:
        saved = _parse(text)
        if saved["format_version"] != FORMAT_VERSION:
            raise ValueError(f"its format_version is {saved['format_version']!r:.20}, not {FORMAT_VERSION}")
        return saved_result(saved)
    except KeyError as error:
        raise ModelError(f"{path}: this is no result, as it lacks {error}. {advice}") from None
    except (ArithmeticError, RecursionError, TypeError, ValueError) as error:
        raise ModelError(f"{path}: this is no result: {error}. {advice}") from None


def _parse(text: str) -> Any:
    """Pasted signs and spaces are replaced only if JSON rejects them, since a name may hold one."""
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        return json.loads(plain(text))


def saved_result(saved: dict[str, Any]) -> SavedResult:
    names = tuple(map(str, saved["variables"]))
    x = None if saved["x"] is None else tuple(map(_finite, saved["x"]))
    box = None if saved.get("x_box") is None else tuple((_finite(a), _finite(b)) for a, b in saved["x_box"])
    if any(part is not None and len(part) != len(names) for part in (x, box)):
        raise ValueError(f"x does not have one value for each of the {len(names)} variables")
    if any(lower > upper for lower, upper in box or ()):
        raise ValueError("a side of x_box is reversed")
    if not isinstance(saved["maximize"], bool):
        raise ValueError("maximize is neither true nor false")
    lower, upper = _bound(saved["lower_bound"]), _bound(saved["upper_bound"])
    bands = _finite(saved["options"]["eps_eq"]), _finite(saved["options"].get("eps_ineq", 0))
    return SavedResult(str(saved["status"]), names, x, box, lower, upper, saved["maximize"], *bands)


def _bound(value: Any) -> float:
    return float(value) if value in ("inf", "-inf") else _finite(value)


def _finite(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise ValueError(f"{value!r:.40} is no finite number")
    return float(value)
