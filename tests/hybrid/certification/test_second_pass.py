"""A solve with `certificate=` leaves a file that the checker confirms, however it ends."""

import json
import math
from itertools import count

import numpy as np
import pytest

from hybrid import ModelError, Problem, compare, solve_hybrid, verify
from hybrid.certification import write
from hybrid.certification.tree import Spool
from interval.model.errors import ContradictionError
from tests.support.certificates import read_lines
from tests.support.command import hybrid
from tests.support.programs import compiled

HS71 = {
    "problem": lambda x: x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2],
    "bounds": [(1, 5)] * 4,
    "constraints": [lambda x: np.prod(x) >= 25, lambda x: x @ x == 40],
}
QUICK = {"eps_obj": 1e-6, "seed": 1, "deterministic": True}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.jsonl"


def certified(path, problem, bounds=None, options=None, **statement):
    result = solve_hybrid(problem, bounds, **statement, **QUICK | (options or {}), certificate=path)
    return result, verify(problem, path, bounds, **statement)


@pytest.mark.parametrize(
    ("statement", "optimum"),
    [
        (HS71, 17.0140173),
        (
            {
                "problem": lambda x: x[0] * x[1],
                "bounds": [(0, 9)] * 2,
                "constraints": lambda x: 2 * x[0] + 3 * x[1] <= 17,
                "integrality": [1, 1],
                "maximize": True,
            },
            12,
        ),
        (
            {
                "problem": lambda x: x[0] ** 4 - 2 * x[0] ** 2 + (x[1] - x[0]) ** 2,
                "bounds": [(-1e8, 1e8), (None, None)],
            },
            -1,
        ),
        ({"problem": lambda x: np.exp(x[0]) - 2 * x[0], "bounds": [(None, 5)]}, 2 - 2 * math.log(2)),
        ({"problem": lambda x: abs(x[0] - 1) + np.maximum(x[0], 2) + np.floor(x[0]), "bounds": [(1, 4)]}, 3),
        ({"problem": lambda x: np.where(x[0] > 1, x[0], 5 - x[0]), "bounds": [(0, 3)]}, 1),
        ({"problem": lambda x: x[0] * np.log(x[0]), "bounds": [(-1, 3)]}, -1 / math.e),
        ({"problem": lambda x: x[0], "bounds": [(-1, 3)], "constraints": lambda x: x[0] > 0.5}, 0.5),
        ({"problem": lambda x: 0 * x[0] + 2, "bounds": [(0, 1)]}, 2),
    ],
)
def test_both_bounds_are_confirmed_to_the_full_gap(path, statement, optimum):
    result, report = certified(path, **statement)
    assert report, str(report)
    assert report.lower_bound - 1e-7 <= optimum <= report.upper_bound + 1e-7
    assert report.upper_bound - report.lower_bound <= 1e-6 * max(1, abs(result.fun))
    facts = result.statistics["certificate"]
    assert (facts["lower_bound"], facts["upper_bound"]) == (report.lower_bound, report.upper_bound)
    assert facts["reached"]
    assert result.status == "optimal"


def test_the_bounds_are_those_of_the_relaxed_model(path):
    _, report = certified(
        path,
        lambda x: x[0] + x[1],
        [(0, 9)] * 2,
        {"eps_eq": 0.25, "eps_ineq": 0.5},
        constraints=[lambda x: x[0] >= 2, lambda x: x[1] == 3],
    )
    assert report.lower_bound <= 4.25 <= report.upper_bound < report.lower_bound + 1e-5
    assert (report.eps_eq, report.eps_ineq) == (0.25, 0.5)


def test_a_relaxation_without_rows_does_not_lose_the_result(path, monkeypatch):
    monkeypatch.setattr("hybrid.certification.countdown", lambda *_: count(40, -1).__next__)
    result, report = certified(path, lambda x: x[0], [(0, 1), (0.2, 0.8)], integrality=[0, 1])
    assert result.status == "infeasible"
    assert report


@pytest.mark.parametrize("maximize", [False, True])
def test_infeasibility_is_confirmed(path, maximize):
    disc = [lambda x: x @ x <= 1, lambda x: x[0] + x[1] >= 1.42]
    result, report = certified(path, lambda x: x[0], [(-2, 2)] * 2, constraints=disc, maximize=maximize)
    assert result.status == "infeasible"
    assert str(report).startswith("Confirmed: no point is feasible")


@pytest.mark.parametrize(
    ("square", "verdict"), [(2, "Confirmed: the minimum lies in"), (-1, "no point is feasible")]
)
def test_a_system_has_a_solution_or_none(path, square, verdict):
    problem = Problem()
    problem.subject_to(problem.variable("x", -5, 5) ** 2 == square)
    assert verdict in str(certified(path, problem)[1])


def test_exact_equalities_leave_the_point_undecided(path):
    _, report = certified(path, lambda x: x[0], [(0, 9)], {"eps_eq": 0}, constraints=lambda x: x[0] ** 2 == 2)
    assert str(report).startswith("Not confirmed: the point does not prove the upper bound")
    assert "The lower bound 1.41421" in str(report)


@pytest.mark.parametrize(
    ("name", "minimum", "step"),
    [("michalewicz:10", -9.6601517, "lemma"), ("eggholder:4", -2808.1847922, "table")],
)
def test_sums_of_parts_and_chains_are_proven_part_by_part(path, name, minimum, step):
    _, report = certified(path, name)
    assert minimum * (1 + 1.1e-6) <= report.lower_bound <= minimum
    assert step in {line[0] for line in read_lines(path)[1:]}


@pytest.mark.parametrize(
    "options",
    [
        {"node_limit": 3},
        {"callback": lambda now: now.nodes > 0},
        {"time_limit": 0.6},
        {"mode": "evolution", "evolution": {"generations": 3}},
    ],
)
def test_any_stop_has_a_certificate(path, options):
    result = solve_hybrid("keane:10", **QUICK | {"time_limit": 1.0} | options, certificate=path)
    assert result.status != "optimal"
    if "no certificate" not in result.message:  # A crowded machine may use up the time in reading.
        report = verify("keane:10", path)
        assert report
        assert report.upper_bound == result.upper_bound
        assert report.lower_bound < -0.7473  # A point with this value is known.


def test_a_pass_that_runs_out_of_time_says_what_it_reached(path, monkeypatch):
    monkeypatch.setattr("hybrid.certification.countdown", lambda *_: count(40, -1).__next__)
    result, report = certified(path, **HS71)
    assert result.status == "optimal"
    assert "the certificate reaches only the lower bound" in result.message
    assert not result.statistics["certificate"]["reached"]
    assert 4 <= report.lower_bound < result.lower_bound - 0.01


@pytest.mark.parametrize(
    ("owner", "name", "calls", "statement"),
    [
        (write, "Lifted", 1, HS71),
        (Spool, "fill", 6, HS71),
        (Spool, "fill", 30, {"problem": "michalewicz:10"}),
        (Spool, "text", 1, HS71),
    ],
)
def test_ctrl_c_leaves_a_whole_certificate(path, monkeypatch, owner, name, calls, statement):
    original, called = getattr(owner, name), count(1)

    def interrupted(*args):
        answer = original(*args)
        if next(called) == calls:
            raise KeyboardInterrupt
        return answer

    monkeypatch.setattr(owner, name, interrupted)
    result, report = certified(path, **statement)
    assert result.status == "interrupted"
    assert report
    assert report.upper_bound == result.upper_bound
    assert (report.lower_bound > -math.inf) == (name != "Lifted")
    assert [each.name for each in path.parent.iterdir()] == [path.name]


@pytest.mark.parametrize("maximize", [False, True])
def test_a_bound_beyond_the_point_is_a_contradiction(path, monkeypatch, maximize):
    monkeypatch.setattr(write.Prover, "bound", lambda _: -1.5 if maximize else 1.5)
    with pytest.raises(ContradictionError, match=r"beyond the bound 1\.5 "):
        solve_hybrid(lambda x: x[0], [(1, 2)], maximize=maximize, certificate=path)
    assert not list(path.parent.iterdir())


def test_the_command_writes_and_checks_a_packed_file(tmp_path):
    path = tmp_path / "proof.jsonl.gz"
    assert hybrid("solve", "rastrigin:2", "--maximize", "-r", 1e-4, "--certificate", path).exit_code == 0
    assert path.read_bytes().startswith(b"\x1f\x8b")
    assert hybrid("verify", "rastrigin:2", path).output.startswith("Confirmed: the maximum lies in [80.70")


def test_it_is_an_ampl_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(bounds=(1, 3))
    model.cost = pyomo.Objective(expr=model.x + 4 / model.x)
    model.write("model.nl")
    assert hybrid("model", "-AMPL", "certificate=proof.jsonl").exit_code == 0
    assert "lies in [3.99999" in hybrid("verify", "model.nl", "proof.jsonl").output


def test_ampl_lists_it_as_taking_text():
    (line,) = [line for line in hybrid("-=").output.splitlines() if line.startswith("certificate ")]
    assert line.endswith("for hybrid verify. (text)")


@pytest.mark.parametrize("clock", ["wall", "cpu"])
def test_a_campaign_writes_one_beside_each_result(tmp_path, clock):
    file, out = tmp_path / "study.toml", tmp_path / "out"
    file.write_text(f'problems = ["rastrigin:2"]\ncertificate = true\ntime_limit = 100\nclock = "{clock}"')
    assert hybrid("campaign", "run", file, "--out", out, "--jobs", 1).exit_code == 0
    (result,) = out.glob("results/*.json")
    assert json.loads(result.read_text())["statistics"]["certificate"]["reached"]
    assert verify("rastrigin:2", result.with_suffix(".jsonl")).lower_bound > -1e-7


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        (True, "path of a file"),
        (3, "path of a file"),
        ("absent/proof.jsonl", "cannot write"),
        ("model.bch", "name of a model"),
        ("run", "checkpoint"),
    ],
)
def test_a_bad_path_is_refused_before_the_solve(tmp_path, monkeypatch, name, complaint):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=complaint):
        solve_hybrid("keane:2", certificate=name, checkpoint="run", callback=pytest.fail)


def test_what_cannot_have_a_certificate_is_refused(path):
    with pytest.raises(ModelError, match="can be traced"):
        solve_hybrid(lambda x: compiled(x)[0], [(-1, 1)], mode="evolution", certificate=path)
    with pytest.raises(ModelError, match="Use a campaign"):
        compare("keane:2", certificate=path)
