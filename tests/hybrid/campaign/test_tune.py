import json
import math
import tomllib
from types import SimpleNamespace

import pytest
from optuna.distributions import FloatDistribution, IntDistribution

from hybrid import ModelError
from hybrid.campaign.record import Answer
from hybrid.campaign.spec import Clock, read_campaign
from hybrid.campaign.tune.cost import cost
from hybrid.campaign.tune.setup import read_setup
from tests.support.campaigns import ALONE, write_campaign
from tests.support.command import hybrid, strict_json

# The natural extension alone is far from closing these within the node limit, and the second choice is not.
TUNING = f"""{ALONE}problems = ["keane:2"]
strategy = "textbook"
node_limit = 2000
[tune]
test_problems = ["eggholder:2"]
[tune.space]
search.contractors = [["natural"], ["hc4", "mccormick"]]
search.upper_bounding = [["sqp"]]
search.fixpoint_ratio = {{ low = 0, high = 1 }}
"""


def test_a_tuning_resumes_finds_the_better_option_and_tests_it_elsewhere(tmp_path):
    path, out = write_campaign(tmp_path, TUNING), tmp_path / "out"

    def tune(trials):
        answer = hybrid("tune", path, "--out", out, "--trials", trials, "--jobs", 1)
        return answer, json.loads((out / "tuning.json").read_text())

    _, first = tune(2)
    answer, second = tune(8)
    assert (len(second["trials"]), second["trials"][:2]) == (8, first["trials"])
    assert len({json.dumps(trial["point"]) for trial in second["trials"]}) == 8
    assert "On 1 run held out" in answer.stdout
    assert "does not carry over" not in answer.stdout
    assert all(name.startswith("eggholder-2") for name in second["test_costs"])

    tuned = tomllib.loads((out / "tuned.toml").read_text())
    assert (tuned["format_version"], tuned["search"]["contractors"]) == (1, ["hc4", "mccormick"])
    solved = strict_json(hybrid("solve", "keane:2", "--config", out / "tuned.toml", "--json").stdout)
    assert (solved["options"]["strategy"], solved["options"]["node_limit"]) == ("textbook", None)

    path.write_text(TUNING.replace("keane:2", "keane:3"))
    answer, third = tune(9)
    assert (answer.exit_code, third) == (2, second)


def test_an_open_gap_costs_more_than_any_closed_run_and_a_wider_one_more_still():
    def cost_of(status, upper):
        answer = Answer(status=status, lower_bound=0, upper_bound=upper, seconds=3)
        return cost(SimpleNamespace(answer=answer, options={"time_limit": 3, "eps_obj": 1e-8}), Clock.WALL)

    costs = [cost_of("optimal", 0), *(cost_of("time_limit", gap) for gap in (1e-8, 1e-3, 1, math.inf))]
    assert costs == sorted(set(costs))
    assert (costs[0], costs[1], costs[-1]) == (3, 6, 30)


def test_a_range_is_whole_only_if_its_option_is(tmp_path):
    text = 'problems = "rana:2"\nseeds = [1, 5]\n[tune.space]\nevolution.population = {low = 4, high = 9}\n'
    setup = read_setup(
        read_campaign(write_campaign(tmp_path, text + '"evolution.inertia" = {low = 0, high = 1}'))
    )
    assert list(setup.space.distributions.values()) == [IntDistribution(4, 9), FloatDistribution(0, 1)]
    assert setup.test_seeds == (6, 7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tune]\ntrails = 3", "nearest is trials"),
        ("[tune]\ntest_seeds = [1]", "repeat runs that are tuned on"),
        ('mode = "evolution"', "can close a gap"),
        ("[tune.space]\neps_obj = [1, 2]", "can be tuned"),
        ("[tune.space]\nevolution.populaton = [9]", "nearest is evolution.population"),
        ("[tune.space]\nevolution.population = {low = 1, high = 9}", "at least 4"),
        ("[tune.space]\nevolution.population = {low = 9, high = 5}", "less than high"),
        ("[tune.space]\nevolution.population = 9", "list of choices"),
    ],
)
def test_a_mistake_in_the_tuning_is_named(tmp_path, text, message):
    with pytest.raises(ModelError, match=message):
        read_setup(read_campaign(write_campaign(tmp_path, f'problems = "rana:2"\n{text}')))
