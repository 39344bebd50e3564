"""Whatever a release has stored opens whole."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from hybrid import solve_hybrid
from hybrid.formats.checkpoint import read_checkpoint
from tests.support.command import hybrid

STORED = Path(__file__).parent / "v1"
CHECKPOINTS = json.loads((STORED / "checkpoints.json").read_text())
POOLED_MINIMUM = -1.92399672


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "v1"))


def resume(name, **more):
    call = CHECKPOINTS[name]
    path = f"checkpoints/{name}.checkpoint"
    return solve_hybrid(call["model"], **call["options"], **more, checkpoint=path, deterministic=True)


def finite_bounds(notes, place=()):
    for key, value in notes.items():
        if isinstance(value, dict):
            yield from finite_bounds(value, (*place, key))
        elif key.startswith("lower") and np.isfinite(value):
            yield (*place, key), float(value)


@pytest.mark.parametrize("name", [name for name, call in CHECKPOINTS.items() if call["optimum"]])
def test_a_search_goes_on_from_its_checkpoint(name):
    call, seen = CHECKPOINTS[name], []
    result = resume(name, callback=seen.append)
    assert seen[0].nodes >= call["nodes"]
    assert seen[0].lower_bound >= call["lower_bound"]
    assert call["fun"] is None or seen[0].fun <= call["fun"]
    assert result.status == "optimal"
    assert result.lower_bound <= call["optimum"][1]
    assert result.upper_bound >= call["optimum"][0]


@pytest.mark.parametrize("name", ["blocks", "chain", "lagrangian", "rays"])
def test_the_methods_for_structure_go_on_where_they_were(name):
    """Methods that started anew would have no bounds after one box."""
    path = Path(f"checkpoints/{name}.checkpoint")
    before = dict(finite_bounds(read_checkpoint(path).frontier.notes))
    resume(name, node_limit=1)
    after = dict(finite_bounds(read_checkpoint(path).frontier.notes))
    assert before
    assert all(after[place] >= bound for place, bound in before.items())


@pytest.mark.parametrize("name", ["population", "untraceable", "branching"])
def test_a_population_goes_on_from_its_checkpoint(name):
    result = resume(name)
    assert result.nfev > CHECKPOINTS[name]["nfev"]
    assert result.fun <= CHECKPOINTS[name]["fun"] + 1e-15


def test_a_result_in_json_is_verified():
    assert hybrid("verify", "models/pooled.bch", "result.json").exit_code == 0


def test_a_pickled_result_has_all_its_fields():
    result = pickle.loads(Path("result.pickle").read_bytes())
    assert (result.status, result.variables, result.settings.eps_obj) == ("optimal", ("x", "y", "z"), 1e-7)
    assert result.fun == pytest.approx(POOLED_MINIMUM, abs=1e-7)
    assert result.history[-1].upper == result.fun
    assert (result.minimizers[0].box[:, 0] <= result.minimizers[0].box[:, 1]).all()
    options = result.to_json()["options"]
    assert (options["search"]["bisector"], options["evolution"]["population"]) == ("lsmear", 40)
    assert "optimal" in str(result)
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_a_pickled_result_of_the_population_keeps_its_logbook():
    result = pickle.loads(Path("evolution-result.pickle").read_bytes())
    assert result.statistics["logbook"].select("gen")[0] == 0
    assert result.to_json()["options"]["evolution"]["generations"] == 5


def test_a_pickled_comparison_and_problem_open():
    comparison = pickle.loads(Path("comparison.pickle").read_bytes())
    assert comparison.summary()["keane:2"]["hybrid"]["status"] == {"optimal": 1}
    problem = pickle.loads(Path("problem.pickle").read_bytes())
    assert solve_hybrid(problem).fun == pytest.approx(POOLED_MINIMUM, abs=1e-7)


@pytest.mark.parametrize(("name", "runs"), [("study", 8), ("black-boxes", 2)])
def test_a_campaign_has_nothing_left_to_do(name, runs):
    before = {path: path.read_bytes() for path in Path(name).glob("results/*")}
    assert hybrid("campaign", "run", f"{name}.toml", "--out", name).exit_code == 0
    assert {path: path.read_bytes() for path in Path(name).glob("results/*")} == before
    assert f"{runs} of {runs} runs finished" in hybrid("campaign", "report", name).output


def test_tuned_settings_apply_and_the_tuning_goes_on():
    answer = hybrid("solve", "eggholder:2", "--config", "tuning/tuned.toml", "--json")
    options = json.loads(answer.stdout)["options"]
    assert (options["strategy"], options["search"]["bisector"]) == ("textbook", "largest-first")
    trials = json.loads(Path("tuning/tuning.json").read_text())["trials"]
    assert hybrid("tune", "tuning.toml", "--out", "tuning", "--trials", 4).exit_code == 0
    assert json.loads(Path("tuning/tuning.json").read_text())["trials"][:3] == trials
