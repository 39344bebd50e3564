"""A config: one solver with its options."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from evolution.options import Algorithm
from hybrid.campaign.keys import placed, refuse_unknown
from hybrid.campaign.solvers import PEERS
from hybrid.environment.extras import require
from hybrid.formats.config import read_config
from hybrid.options import Mode, Settings
from option_checks import flag, text

OWN_SOLVER = "hybrid"
_OPTIONS = [each.name for each in fields(Settings)]
_FIRST_DEFAULTS = (("algorithm", "de"), ("mutation", "rand"), ("base", "random"))
KEYS = ("solver", "config", "maximize", *_OPTIONS)


@dataclass(frozen=True, slots=True)
class Config:
    """`options` are those of `Settings` that differ from their defaults, and that the solver heeds."""

    name: str
    solver: str
    options: dict[str, Any]
    maximize: bool

    @property
    def settings(self) -> Settings:
        return Settings.from_mapping(self.options)

    @property
    def keyed_options(self) -> dict[str, Any]:
        """What a run's key holds. Version 0.1.0 left out its own defaults, and its runs keep their keys."""
        evolution = {
            k: v for k, v in self.options.get("evolution", {}).items() if (k, v) not in _FIRST_DEFAULTS
        }
        return {k: v for k, v in (self.options | {"evolution": evolution}).items() if k != "evolution" or v}

    @property
    def algorithm(self) -> str:
        """It may differ between two configs with the same `keyed_options`."""
        return self.settings.evolution.implied_algorithm or Algorithm.AUTO

    @property
    def needs_trace(self) -> bool:
        if self.solver in PEERS:
            return PEERS[self.solver].needs_trace
        return self.settings.mode is not Mode.EVOLUTION

    @property
    def cores(self) -> int:
        """How many it keeps busy, if its threads are not left to be chosen."""
        settings = self.settings
        if self.solver in PEERS or settings.deterministic:
            return 1
        if settings.mode is Mode.EVOLUTION:
            return settings.evolution.workers
        return (settings.threads or 1) + (settings.mode is Mode.HYBRID)

    def with_options(self, name: str, options: Mapping[str, Any]) -> "Config":
        return Config(
            name, self.solver, _unusual(Settings.from_mapping(self.options, options)), self.maximize
        )


def read_config_table(name: str, defaults: Mapping[str, Any], own: Mapping[str, Any], home: Path) -> Config:
    """Each of the two tables overrides the file that its key `config` names."""
    refuse_unknown(own, KEYS)
    merged = {**defaults, **own}
    solver = text("solver", merged.get("solver", OWN_SOLVER))
    refuse_unknown([solver], (OWN_SOLVER, *PEERS), "solver")
    if "seed" in merged:
        raise ValueError(f"Seeds are shared by all configs. Write at the top: seeds = [{merged['seed']}]")
    options = _unusual(Settings.from_mapping(*_layers(defaults, home), *_layers(own, home)))
    if flag("certificate", options.get("certificate", False)):
        require("verify")
    if solver in PEERS:
        heeded = PEERS[solver].options
        if ignored := [key for key in own if key not in ("solver", "maximize", *heeded)]:
            raise ValueError(f"{solver} has no option {ignored[0]}. It takes {', '.join(heeded)}.")
        options = {key: value for key, value in options.items() if key in heeded}
    return Config(name, solver, options, flag("maximize", merged.get("maximize", False)))


def _layers(keys: Mapping[str, Any], home: Path) -> list[Mapping[str, Any]]:
    layers: list[Mapping[str, Any]] = []
    if "config" in keys:
        path = home / text("config", keys["config"])
        layers.append(read_config(path))
        with placed(path):
            Settings.from_mapping(*layers)
    return [*layers, {key: value for key, value in keys.items() if key in _OPTIONS}]


def _unusual(settings: Settings) -> dict[str, Any]:
    """So neither a new option nor another spelling of a value makes a finished run look changed."""
    return _differences(settings.to_mapping(), Settings().to_mapping())


def _differences(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _differences(value, defaults[key]) if isinstance(value, dict) else value
        for key, value in values.items()
        if value != defaults[key]
    }
