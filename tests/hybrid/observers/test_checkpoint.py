import errno
import os
import random

import numpy as np
import pytest

from hybrid import ModelError, solve_hybrid
from hybrid.formats.checkpoint import read_checkpoint
from hybrid.observers import checkpointing
from tests.support.command import python_process, wait_until
from tests.support.problems import CAMEL_BOUNDS, CAMEL_MINIMUM, ENDLESS, LONG, LONG_MINIMUM, camel, encloses


@pytest.fixture
def path(tmp_path):
    return tmp_path / "solve.checkpoint"


@pytest.fixture
def saved(path):
    """The bytes of a solve that stopped early."""
    solve_hybrid(**LONG, node_limit=30, checkpoint=path)
    return path.read_bytes()


def test_a_solve_in_many_parts_reaches_the_same_minimum(path):
    unbroken = solve_hybrid(**LONG, mode="interval")
    part = unbroken.nodes // 5
    parts = [solve_hybrid(**LONG, mode="interval", node_limit=part, checkpoint=path)]
    while parts[-1].status == "node_limit" and len(parts) < 50:
        parts.append(solve_hybrid(**LONG, mode="interval", node_limit=part, checkpoint=path))
    assert [each.nodes for each in parts[:2]] == [part, 2 * part]
    assert parts[-1].status == "optimal"
    assert all(encloses(each, LONG_MINIMUM, known_to=1e-7) for each in parts)
    for name in ("seconds", "lower_bound"):
        assert [getattr(each, name) for each in parts] == sorted(getattr(each, name) for each in parts)
    assert parts[-1].history[0] == parts[0].history[0]


@pytest.mark.parametrize("options", [{}, {"maximize": True}, {"all_minimizers": True}], ids=str)
def test_a_finished_solve_resumes_to_its_answer_without_work(path, options):
    first, again = (solve_hybrid(camel, CAMEL_BOUNDS, checkpoint=path, **options) for _ in range(2))
    assert (again.status, again.fun) == ("optimal", first.fun)
    assert again.nodes <= first.nodes + len(first.minimizers or ()) * 2  # refined boxes are checked again
    assert len(again.minimizers or ()) == len(first.minimizers or ())


@pytest.mark.parametrize("strategy", ["textbook", "ibexopt", "quad"])
def test_another_strategy_may_finish_the_proof(path, strategy):
    solve_hybrid(camel, CAMEL_BOUNDS, node_limit=9, eps_obj=1e-3, checkpoint=path)
    result = solve_hybrid(camel, CAMEL_BOUNDS, strategy=strategy, eps_obj=1e-3, checkpoint=path)
    assert result.status == "optimal"
    assert encloses(result, CAMEL_MINIMUM)


def test_the_population_is_saved_and_the_modes_keep_each_others_work(path, saved):
    frontier = read_checkpoint(path).frontier
    options = {"generations": 9, "population": 12, "polish": False}
    evolved = solve_hybrid(**LONG, mode="evolution", evolution=options, checkpoint=path)
    assert np.array_equal(read_checkpoint(path).frontier.boxes, frontier.boxes)
    searched = solve_hybrid(**LONG, mode="interval", node_limit=1, checkpoint=path)
    assert read_checkpoint(path).population.shape == (12, 3)
    assert searched.fun <= evolved.fun


def test_kill_9_loses_no_saved_progress(path):
    script = f"""
import time, hybrid.observers.checkpointing as saving
saving.SHORTEST_PERIOD, saving.TIME_SHARE = 0, 1
import hybrid
dawdle = lambda now: now.nodes > 300 and time.sleep(60)
hybrid.solve_hybrid(**{LONG!r}, checkpoint={str(path)!r}, callback=dawdle)
"""
    with python_process("-c", script) as process:
        wait_until(lambda: path.exists() and read_checkpoint(path).totals.nodes > 0)
    assert process.returncode != 0
    path.with_name(f"{path.name}.0123abcd.part").write_bytes(b"as if killed while saving")
    nodes, seen = read_checkpoint(path).totals.nodes, []
    result = solve_hybrid(**LONG, checkpoint=path, callback=seen.append)
    assert seen[0].nodes > nodes
    assert result.status == "optimal"
    assert encloses(result, LONG_MINIMUM, known_to=1e-7)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problem": "keane:4"}, "another model"),
        ({"maximize": True}, "another model"),
        ({"constraints": [lambda x: x[0] <= 1]}, "another model"),
        ({"eps_obj": 1e-9}, "eps_obj=0.01, not 1e-09"),
        ({"eps_eq": 1e-3}, "eps_eq=1e-08, not 0.001"),
        ({"all_minimizers": True}, "without all_minimizers"),
    ],
)
def test_the_checkpoint_of_another_solve_is_refused_and_untouched(path, saved, change, message):
    with pytest.raises(ModelError, match=message):
        solve_hybrid(**(LONG | change), checkpoint=path)
    assert path.read_bytes() == saved


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "not a checkpoint"),
        (lambda data: b"my thesis\n", "not a checkpoint"),
        (lambda data: data[:-1], "damaged"),
        (lambda data: data.replace(b"checkpoint 1", b"checkpoint 2"), "in format 2"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_and_untouched(path, saved, damage, message):
    path.write_bytes(damage(saved))
    with pytest.raises(ModelError, match=message):
        solve_hybrid(**LONG, checkpoint=path)
    assert path.read_bytes() == damage(saved)


def test_any_random_damage_is_refused(path, saved):
    rng = random.Random(1)
    for _ in range(600):
        start = int(len(saved) * rng.random() ** 3)
        end = start + rng.choice([0, 1, 1, 8, len(saved)])
        damaged = saved[:start] + rng.randbytes(rng.choice([0, 1, 1, 8])) + saved[end:]
        if damaged != saved:
            path.write_bytes(damaged)
            with pytest.raises(ModelError):
                read_checkpoint(path)


def test_a_full_disk_keeps_the_previous_file_and_the_result(path, saved, monkeypatch, caplog):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setattr(checkpointing, "SHORTEST_PERIOD", 0)
    result = solve_hybrid(**LONG, checkpoint=path)
    assert result.status == "optimal"
    assert "could not be saved (No space left on device)" in result.message
    assert len(caplog.records) == 1
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], saved)


@pytest.mark.parametrize(("name", "message"), [(".", "is a folder"), ("absent/file", "cannot write there")])
def test_a_path_that_cannot_be_written_is_refused_before_the_solve(tmp_path, name, message):
    with pytest.raises(ModelError, match=message):
        solve_hybrid(ENDLESS, checkpoint=tmp_path / name)


def test_boxes_left_without_presolve_do_not_mislead_a_search_that_eliminates_the_objective_variable(path):
    """Any x[1] allows the least x[0], so the first search fixes it far from where the second would look."""
    constraints = [
        lambda x: (x[1] - 0.3) ** 2 <= x[0],
        lambda x: np.sin(40 * x[2]) * np.cos(31 * x[3]) + np.sin(17 * x[3] * x[2]) >= 1.98,
    ]
    model = lambda x: x[0], [(5, 10), (0, 1), (-3, 3), (-3, 3)]
    options = {"constraints": constraints, "mode": "interval", "threads": 1, "seed": 1, "checkpoint": path}
    assert solve_hybrid(*model, search={"presolve": False}, node_limit=1, **options).x is None
    ended = solve_hybrid(*model, **options)
    assert (ended.status, encloses(ended, 5)) == ("optimal", True)
