"""A point beyond a proven bound is an error in every kind of search. The false bounds are planted."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from hybrid import solve_hybrid
from hybrid.formats.checkpoint import read_checkpoint, write_checkpoint
from interval.search import BranchAndBound, Step
from tests.support.command import hybrid
from tests.support.problems import LONG

POLYNOMIAL = {
    "problem": lambda x: sum(((3 * i + 5 * j) % 7 - 3) * x[i] * x[j] for i in range(12) for j in range(i)),
    "bounds": [(0, 1)] * 12,
    "integrality": True,
    "strategy": "p-form",
}


@pytest.mark.parametrize(
    "call", [LONG, {"problem": "eggholder:5"}, POLYNOMIAL], ids=["plain", "chain", "0-1"]
)
def test_a_false_bound_in_a_checkpoint_is_reported_and_the_file_kept(call, tmp_path):
    path = tmp_path / "saved"
    stopped = solve_hybrid(**call, node_limit=1, checkpoint=path)
    assert stopped.x is not None or call is LONG
    saved = read_checkpoint(path)
    false = replace(saved.frontier, bounds=np.full_like(saved.frontier.bounds, 1e9), floor=1e9)
    write_checkpoint(path, replace(saved, frontier=false))
    before = path.read_bytes()
    with pytest.raises(RuntimeError, match="Please report it"):
        solve_hybrid(**call, checkpoint=path, x0=np.ones(len(stopped.variables)))
    assert path.read_bytes() == before


def test_the_command_reports_a_contradiction_in_one_message(monkeypatch):
    advance = BranchAndBound.advance

    def lying(search, seconds, nodes):
        search.accept_lower_bound(5.0)
        return advance(search, seconds, nodes)

    monkeypatch.setattr(BranchAndBound, "advance", lying)
    answer = hybrid("solve", "rosenbrock:2", "--mode", "interval")
    assert (answer.exit_code, answer.stdout, "contradict" in answer.stderr) == (1, "", True)


def test_a_search_cannot_take_back_a_bound_that_a_point_refutes(monkeypatch):
    advance, slices = BranchAndBound.advance, count()

    def recanting(search, seconds, nodes):
        if next(slices) == 0:
            return Step(None, 5.0, None, 0, 1, 0.0)
        return advance(search, seconds, nodes)

    monkeypatch.setattr(BranchAndBound, "advance", recanting)
    with pytest.raises(RuntimeError, match="contradict"):
        solve_hybrid("rosenbrock:2", mode="interval", all_minimizers=True)
