"""What a tuning is asked to do: the campaign file's table `tune`, and its defaults."""

from dataclasses import dataclass

from hybrid.campaign.configs import OWN_SOLVER, Config
from hybrid.campaign.keys import listed, placed, refuse_unknown, seed, table
from hybrid.campaign.problems import Source
from hybrid.campaign.spec import Campaign
from hybrid.campaign.tune.space import Space
from hybrid.options import Mode
from option_checks import text, whole

KEYS = ("base", "trials", "space", "test_problems", "test_seeds")
DEFAULT_TRIALS, DEFAULT_TIME_LIMIT = 50, 10.0


@dataclass(frozen=True, slots=True)
class Setup:
    """The base has a time limit. No pair of a test problem and a test seed is tuned on."""

    base: Config
    space: Space
    trials: int
    test_problems: tuple[Source, ...]
    test_seeds: tuple[int, ...]


def read_setup(campaign: Campaign) -> Setup:
    keys = campaign.tune
    with placed(f"{campaign.path}: [tune]"):
        refuse_unknown(keys, KEYS)
        base = _base(campaign)
        problems = campaign.problems
        if "test_problems" in keys:
            problems = campaign.library.select({"problems": keys["test_problems"]})
        unseen = [max(campaign.seeds) + 1 + k for k in range(len(campaign.seeds))]
        if not (seeds := listed("test_seeds", keys.get("test_seeds", unseen), seed)):
            raise ValueError("test_seeds is empty. Leave it out, and new seeds are chosen.")
        if {*problems} & {*campaign.problems} and {*seeds} & {*campaign.seeds}:
            raise ValueError("The test would repeat runs that are tuned on. Give it other seeds or problems.")
        trials = whole("trials", keys.get("trials", DEFAULT_TRIALS))
        written = table("tune.space", keys.get("space", {}))
    with placed(campaign.path):
        return Setup(base, Space(written, base), trials, problems, seeds)


def _base(campaign: Campaign) -> Config:
    tunable = {
        config.name: config
        for config in campaign.configs
        if config.solver == OWN_SOLVER and config.settings.mode is not Mode.EVOLUTION
    }
    if not tunable:
        raise ValueError("Tuning needs a config that can close a gap: one of the mode hybrid or interval.")
    name = text("base", campaign.tune.get("base", next(iter(tunable))))
    refuse_unknown([name], tunable, "config to tune named")
    base = tunable[name]
    return base.with_options(name, {"time_limit": base.settings.time_limit or DEFAULT_TIME_LIMIT})
