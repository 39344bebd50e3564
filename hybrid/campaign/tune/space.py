"""The options that a tuning varies, and the values that each may take."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from hybrid.campaign.configs import Config
from hybrid.campaign.keys import placed, refuse_unknown
from hybrid.options import Mode
from interval.options import Bisector, Contractor, Finder, resolve
from option_checks import finite, flag

# Tolerances and limits are not tuned, as they would change the task.
TUNABLE = ("mode", "strategy", "search", "evolution")


class Space:
    """Options have dotted names. Each has a list of choices, or a table with `low`, `high` and perhaps `log`.

    A point gives each option a number: in a range the value itself, in a list its position.
    """

    def __init__(self, written: Mapping[str, Any], base: Config) -> None:
        self.options = dict(flattened(written or _default_space(base)))
        self.distributions: dict[str, BaseDistribution] = {}
        for name, values in self.options.items():
            with placed(f"[tune.space] {name}"):
                self.distributions[name] = _distribution(name, values, base)

    def values(self, point: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: values[point[name]] if isinstance(values, list) else point[name]
            for name, values in self.options.items()
        }


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if not prefix and key in ("search", "evolution") and isinstance(value, dict):
            yield from flattened(value, f"{key}.")
        else:
            yield prefix + key, value


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for name, value in values.items():
        head, dot, rest = name.partition(".")
        table[head] = {**table.get(head, {}), rest: value} if dot else value
    return table


def _distribution(name: str, values: Any, base: Config) -> BaseDistribution:
    def check(value: Any) -> None:
        base.with_options("", nested({name: value}))

    if name.partition(".")[0] not in TUNABLE:
        raise ValueError("Only mode, strategy, search.NAME and evolution.NAME can be tuned.")
    if isinstance(values, list) and values:
        for value in values:
            check(value)
        return CategoricalDistribution(range(len(values)))
    if not isinstance(values, dict):
        raise ValueError("Give a list of choices, or a range such as { low = 10, high = 200, log = true }.")
    refuse_unknown(values, ("low", "high", "log"))
    low, high = (finite(end, values.get(end)) for end in ("low", "high"))
    log = flag("log", values.get("log", False))
    if low >= high or (log and low <= 0):
        raise ValueError("low must be less than high, and with log it must be positive.")
    check(low)
    check(high)
    with suppress(ValueError):  # an option that takes only whole numbers refuses this one
        check(low + min(0.5, high - low))
        return FloatDistribution(low, high, log=log)
    return IntDistribution(int(low), int(high), log=log)


def _default_space(base: Config) -> dict[str, Any]:
    """Around the strategy: each list of parts as it is, with one part fewer, or with one more."""
    settings = base.settings
    search = resolve(settings.strategy, settings.search)
    space: dict[str, Any] = {
        "search.contractors": _neighbours(
            search.contractors, (Contractor.MOHC, Contractor.THREE_BCID_HC4, Contractor.X_NEWTON)
        ),
        "search.upper_bounding": _neighbours(search.upper_bounding, (Finder.MIDPOINT, Finder.INNER_POLYTOPE)),
        "search.bisector": [each.value for each in Bisector],
        "search.fixpoint_ratio": {"low": 0.05, "high": 1.0},
    }
    if settings.mode is Mode.HYBRID:
        space["evolution.population"] = {"low": 10, "high": 200, "log": True}
        space["evolution.mutation"] = ["rand", "best", "current-to-pbest"]
        space["evolution.weight"] = {"low": 0.3, "high": 1.0}
        space["evolution.crossover_rate"] = {"low": 0.0, "high": 1.0}
    return space


def _neighbours(parts: tuple[str, ...] | None, additions: tuple[str, ...]) -> list[list[str]]:
    names = list(map(str, parts or ()))
    fewer = [[other for other in names if other != name] for name in names if len(names) > 1]
    return [names, *fewer, *([*names, str(part)] for part in additions if part not in names)]
