"""From `--config`, the flags and `--set` to one `Settings`. Each overrides the one before."""

import ast
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, NamedTuple, get_args, get_origin, get_type_hints

from hybrid.cli.errors import BadInput, refusing

if TYPE_CHECKING:
    from hybrid.options import Settings

_FLAG = "1 or 0"
_VALUES = {bool: _FLAG, int: "a whole number", float: "a number", str: "text"}
_SIZES = {"memory_limit": "bytes, or a size such as 2GB"}
_TRUTHS = dict.fromkeys(("1", "1.0", "yes", "on"), True) | dict.fromkeys(("0", "0.0", "no", "off"), False)


class Option(NamedTuple):
    """`values` says in words what it takes."""

    values: str
    default: object


@cache
def options() -> dict[str, Option]:
    """Each key that `--set` takes, from the fields of `Settings` and of its tables."""
    from hybrid.options import Settings

    return dict(_options_of(Settings(), ""))


def read_settings(config: Path | None, flags: Mapping[str, Any], assignments: Iterable[str]) -> "Settings":
    """A flag that was not given is None."""
    from hybrid.formats.config import read_config
    from hybrid.options import Settings

    layers = []
    if config is not None:
        with refusing(ValueError):
            layers.append(read_config(config))
        with refusing(ValueError, place=str(config)):
            Settings.from_mapping(*layers)
    layers.append({name: value for name, value in flags.items() if value is not None})
    layers += map(assignment, assignments)
    with refusing(ValueError):
        return Settings.from_mapping(*layers)


def assignment(text: str) -> dict[str, Any]:
    """`a.b=1` as {"a": {"b": 1}}."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise BadInput(f"--set {text}: write KEY=VALUE, such as evolution.population=40.")
    key = key.replace("-", "_")
    table, dot, name = key.partition(".")
    typed = _typed(key, _value(value))
    return {table: {name: typed} if dot else typed}


def _typed(key: str, value: Any) -> Any:
    """Only the option's type tells whether 1 is a number or means true."""
    if isinstance(value, dict):
        return {name: _typed(f"{key}.{name}", entry) for name, entry in value.items()}
    is_flag = key in options() and options()[key].values == _FLAG
    return _TRUTHS.get(str(value).lower(), value) if is_flag else value


def _value(text: str) -> Any:
    """A TOML value or a Python tuple, except that names need no quotes and lists no brackets."""
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(f"value = {text}")["value"]
    if text.startswith("("):
        with suppress(SyntaxError, TypeError, ValueError):
            return ast.literal_eval(text)
    if "," in text or text.startswith("["):
        return [_value(item.strip()) for item in text.strip("[]").split(",") if item.strip()]
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False, "none": None}.get(text.lower(), text)


def _options_of(table: Any, prefix: str) -> Iterator[tuple[str, Option]]:
    hints = get_type_hints(type(table))
    for each in fields(table):
        default = getattr(table, each.name)
        if is_dataclass(default):
            yield from _options_of(default, f"{prefix}{each.name}.")
        elif values := _SIZES.get(each.name) or _values(hints[each.name]):
            yield prefix + each.name, Option(values, default)


def _values(hint: Any) -> str:
    """Empty for an object that no text can stand for, such as a toolbox."""
    if get_origin(hint) is UnionType:
        # Beside a file's name, true is for campaigns, which name their files themselves.
        left_out = (NoneType, bool) if str in get_args(hint) else (NoneType,)
        return " or ".join(filter(None, (_values(each) for each in get_args(hint) if each not in left_out)))
    if get_origin(hint) is tuple:
        return f"a list of: {_values(get_args(hint)[0])}"
    if isinstance(hint, type) and issubclass(hint, Enum):
        return ", ".join(each.value for each in hint)
    return _VALUES.get(hint, "")
