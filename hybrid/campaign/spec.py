"""The campaign file, read and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from hybrid.campaign import configs, problems
from hybrid.campaign.configs import Config, read_config_table
from hybrid.campaign.keys import listed, placed, refuse_unknown, seed, table
from hybrid.campaign.problems import Library, Source
from hybrid.formats.config import read_config
from option_checks import choice, flag

KEYS = (*problems.KEYS, "seeds", "clock", "checkpoint", "configs", "tune", *configs.KEYS)


class Clock(StrEnum):
    """What a time limit counts, and what a report compares."""

    WALL = "wall"
    CPU = "cpu"


@dataclass(frozen=True, slots=True)
class Campaign:
    """`tune` is the table of that name, which only `hybrid tune` reads."""

    path: Path
    library: Library
    problems: tuple[Source, ...]
    configs: tuple[Config, ...]
    seeds: tuple[int, ...]
    clock: Clock
    checkpoint: bool
    tune: dict[str, Any]


def read_campaign(path: Path, overrides: Sequence[Mapping[str, Any]] = ()) -> Campaign:
    """The overrides replace keys at the top of the file. Their `folder` is relative to the working one."""
    keys = read_config(path)
    for key, value in (item for override in overrides for item in override.items()):
        if key == "folder":
            value = str(Path(str(value)).expanduser().absolute())
        both_tables = isinstance(value, dict) and isinstance(keys.get(key), dict)
        keys[key] = keys[key] | value if both_tables else value

    with placed(path):
        refuse_unknown(keys, KEYS)
        if not (seeds := listed("seeds", keys.get("seeds", 1), seed)):
            raise ValueError("seeds is empty. Write, for example: seeds = [1, 2, 3]")
        chosen = _configs(keys, path.parent)
        library = Library(keys, path.parent)
        return Campaign(
            path,
            library,
            library.select(keys),
            chosen,
            seeds,
            choice("clock", keys.get("clock", "wall"), Clock),
            flag("checkpoint", keys.get("checkpoint", True)),
            table("tune", keys.get("tune", {})),
        )


def _configs(keys: Mapping[str, Any], home: Path) -> tuple[Config, ...]:
    defaults = {key: value for key, value in keys.items() if key in configs.KEYS}
    found = [read_config_table("default", defaults, {}, home)]
    for name, own in table("configs", keys.get("configs", {})).items():
        with placed(f"[configs.{name}]"):
            if misplaced := [
                key for key in table(f"configs.{name}", own) if key in {*KEYS} - {*configs.KEYS}
            ]:
                raise ValueError(f"{misplaced[0]} belongs at the top of the file, above every table.")
            found.append(read_config_table(name, defaults, own, home))
    return tuple(found[1:] or found)
