"""Every choice about a solve that is not part of the problem, checked once."""

import difflib
import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Enum, StrEnum
from functools import partial
from typing import Any

from evolution.options import EvolutionOptions
from hybrid.environment.machine import usable_cores, usable_memory
from interval.options import SearchOptions, resolve
from interval.tolerance import Tolerance
from option_checks import (
    Check,
    check_fields,
    choice,
    flag,
    nonnegative,
    number,
    optional,
    positive,
    text,
    whole,
)

_PICKLED_AS_LIST = (
    *("mode", "strategy", "eps_obj", "eps_eq", "all_minimizers", "eps_x", "time_limit", "node_limit"),
    *("memory_limit", "threads", "seed", "deterministic", "search", "evolution"),
)


class Mode(StrEnum):
    HYBRID = "hybrid"
    INTERVAL = "interval"
    EVOLUTION = "evolution"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `solve_hybrid`, under the same names. `search` and `evolution` may be mappings."""

    mode: Mode = Mode.HYBRID
    strategy: str = "auto"
    eps_obj: float = 1e-8
    eps_abs: float | None = None
    eps_eq: float = 1e-8
    eps_ineq: float = 0.0
    all_minimizers: bool = False
    eps_x: float = 1e-6
    time_limit: float | None = None
    node_limit: int | None = None
    memory_limit: int | None = None
    threads: int | None = None
    seed: int | None = None
    deterministic: bool = False
    certificate: str | bool | None = None  # A campaign gives true, and names the files itself.
    search: SearchOptions = field(default_factory=SearchOptions)
    evolution: EvolutionOptions = field(default_factory=EvolutionOptions)

    def __post_init__(self) -> None:
        check_fields(self, _CHECKS)
        resolve(self.strategy, self.search)
        if self.deterministic and self.threads not in (None, 1):
            raise ValueError(f"deterministic runs one search worker. Leave out threads={self.threads}.")
        if self.all_minimizers and self.mode is Mode.EVOLUTION:
            raise ValueError("all_minimizers needs the interval search. Choose the mode hybrid or interval.")

    def __setstate__(self, state: dict[str, Any] | list[Any]) -> None:
        """An option that a pickle lacks has its default. Version 0.1.0 pickled a list."""
        vars(self).update(state if isinstance(state, dict) else zip(_PICKLED_AS_LIST, state, strict=True))

    @classmethod
    def from_mapping(cls, *layers: Mapping[str, Any]) -> "Settings":
        """Settings from nested tables, as in TOML. A later layer overrides an earlier one, key by key."""
        merged: dict[str, Any] = {}
        for layer in layers:
            for key, value in layer.items():
                both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
                merged[key] = {**merged[key], **value} if both_tables else value
        _refuse_unknown(merged, _names(cls))
        return cls(**merged)

    def to_mapping(self) -> dict[str, Any]:
        """Plain values for JSON. `from_mapping` reads them back, but of a toolbox only names remain."""
        mapping = _plain_fields(self)
        mapping["search"] = _plain_fields(self.search)
        mapping["evolution"] = _plain_fields(self.evolution)
        mapping["evolution"]["toolbox"] = self.evolution.own_operators or None
        return mapping

    @property
    def tolerance(self) -> Tolerance:
        return Tolerance(self.eps_obj, self.eps_obj if self.eps_abs is None else self.eps_abs)

    @property
    def presolves(self) -> bool:
        return bool(resolve(self.strategy, self.search).presolve)

    def completed(self) -> "Settings":
        """With a value for each option that was left to the machine or to chance."""
        return replace(
            self,
            threads=self.threads or (1 if self.deterministic else usable_cores()),
            memory_limit=self.memory_limit or usable_memory() // 2,
            seed=draw_seed() if self.seed is None else self.seed,
        )


def draw_seed() -> int:
    return int.from_bytes(os.urandom(4)) >> 1


def _names(options: Any) -> list[str]:
    return [each.name for each in fields(options)]


def _plain_fields(options: Any) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return [plain(each) for each in value]
        return value.value if isinstance(value, Enum) else value

    return {name: plain(getattr(options, name)) for name in _names(options)}


def _refuse_unknown(keys: Iterable[str], known: list[str], prefix: str = "") -> None:
    for key in keys:
        if key not in known:
            raise ValueError(f"There is no option {prefix}{key}. The nearest is {_nearest(prefix, key)}.")


def _nearest(prefix: str, key: str) -> str:
    """The option whose own name is most like `key`; among equals, one in the same table."""
    tables = {"": Settings, "search.": SearchOptions, "evolution.": EvolutionOptions}
    likeness = {
        table + name: (difflib.SequenceMatcher(None, str(key), name).ratio(), table == prefix)
        for table, options in tables.items()
        for name in _names(options)
    }
    return max(likeness, key=likeness.__getitem__)


def _table(name: str, value: Any, options: type) -> object:
    if isinstance(value, options):
        return value
    if value is not None and not isinstance(value, Mapping):
        raise ValueError(f"{name} must be a {options.__name__} or a table of its fields, not {value!r}.")
    _refuse_unknown(value or {}, _names(options), f"{name}.")
    return options(**(value or {}))


def _size(name: str, value: Any) -> int:
    """Bytes, or a text such as 2GB (powers of 1000) or 512MiB (powers of 1024)."""
    if not isinstance(value, str):
        return whole(name, value)
    match = re.fullmatch(r"(\d+\.?\d*(?:e\d\d?)?) *(?:([kmgt])(i?))?b?", value.strip().lower())
    if match is None:
        raise ValueError(f"{name} must be a number of bytes or a size such as 2GB or 512MiB, not {value!r}.")
    amount, unit, binary = match.groups()
    return whole(name, int(float(amount) * (1024 if binary else 1000) ** " kmgt".index(unit or " ")))


def _duration(name: str, value: Any) -> float | None:
    seconds = number(name, value, "a positive number of seconds", lambda x: x > 0)
    return None if seconds == math.inf else seconds


def _certificate(name: str, value: Any) -> str | bool | None:
    if isinstance(value, bool):
        return value or None
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError(f"{name} must be the path of a file, such as proof.jsonl, not {value!r}.")
    return os.fsdecode(value)


_CHECKS: dict[str, Check] = {
    "mode": partial(choice, choices=Mode),
    "strategy": text,
    "eps_obj": positive,
    "eps_abs": optional(nonnegative),
    "eps_eq": nonnegative,
    "eps_ineq": nonnegative,
    "all_minimizers": flag,
    "eps_x": positive,
    "time_limit": optional(_duration),
    "node_limit": optional(whole),
    "memory_limit": optional(_size),
    "threads": optional(whole),
    "seed": optional(partial(whole, least=0)),
    "deterministic": flag,
    "certificate": optional(_certificate),
    "search": partial(_table, options=SearchOptions),
    "evolution": partial(_table, options=EvolutionOptions),
}
