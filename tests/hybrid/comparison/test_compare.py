import statistics

import pytest
from deap import base

import hybrid
from tests.support import command
from tests.support.problems import CAMEL_BOUNDS, CAMEL_MINIMUM, camel


def test_every_mode_gets_the_same_seeds_and_cores():
    modes = ["interval", "hybrid", "evolution"]
    comparison = hybrid.compare(
        camel, CAMEL_BOUNDS, modes=modes, seed=4, threads=1, evolution={"patience": 20}
    )
    settings = [run.result.settings for run in comparison.runs]
    assert [(each.seed, each.mode) for each in settings] == [(s, m) for s in (4, 5, 6) for m in modes]
    assert {each.threads for each in settings} == {1}
    summary = comparison.summary()["camel"]
    assert [summary[mode]["fun"]["median"] for mode in modes] == pytest.approx([CAMEL_MINIMUM] * 3, abs=2e-8)
    assert summary["evolution"]["best_found_by"] == {"evolution": 3}
    seconds = [run.result.seconds for run in comparison.runs[::3]]
    spread = {"median": statistics.median(seconds), "min": min(seconds), "max": max(seconds)}
    assert summary["interval"]["seconds"] == spread


def test_ctrl_c_keeps_the_finished_runs():
    def press(*arguments):
        raise KeyboardInterrupt

    toolbox = base.Toolbox()
    toolbox.register("cross", press)
    comparison = hybrid.compare("keane:2", modes="interval,evolution", evolution={"toolbox": toolbox})
    assert (comparison.interrupted, len(comparison.runs)) == (True, 1)
    assert "Interrupted" in str(comparison)


def test_the_command_prints_every_measure_as_a_table_or_as_json():
    table = command.hybrid("compare", "keane:2", "rastrigin:2", "--repeats", 2).stdout
    for label in (
        "2 optimal  ",
        "wall time",
        "CPU time",
        "peak queue",
        "time to best",
        "final gap",
        "found by",
    ):
        assert table.count(label) == 2
    data = command.strict_json(command.hybrid("compare", "keane:2", "--repeats", 1, "--json").stdout)
    assert [(run["mode"], run["status"]) for run in data["runs"]] == [
        ("interval", "optimal"),
        ("hybrid", "optimal"),
    ]
