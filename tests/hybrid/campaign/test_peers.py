import math
import os

import pytest

from hybrid.campaign.configs import Config
from hybrid.campaign.jobs import Job
from hybrid.campaign.peers import ibexopt, scip, scipy_de
from hybrid.campaign.spec import Clock
from hybrid.campaign.subject import read_subject
from hybrid.options import Settings
from tests.support.campaigns import BOWL, results, run_campaign, run_words, write_campaign
from tests.support.command import hybrid

STAND_IN = """#!/bin/sh
[ "$1" = --version ] && echo 2.9.1 && exit
for model; do :; done
touch "$model.cov"
echo "$@" > "$0.words"
cat "$0.output"
"""
REPORT = "\x1b[31m {}\x1b[0m\n f* in\t[{}]\n cpu time used:\t\t\t1.5e-03s\n number of cells:\t\t42\n"


@pytest.fixture
def answer_of(tmp_path):
    def answer_of(peer, text, maximize=False, **options):
        (path := tmp_path / "model.bch").write_text(text)
        subject = read_subject(str(path), maximize, None)
        return peer.solve(
            Job("p", subject, Config("c", "", {}, maximize), 3, Clock.WALL), Settings(**options)
        )

    return answer_of


@pytest.fixture
def stand_in(tmp_path_factory, monkeypatch):
    script = tmp_path_factory.mktemp("bin") / "ibexopt"
    script.write_text(STAND_IN)
    script.chmod(0o755)
    monkeypatch.setenv("PATH", str(script.parent), prepend=os.pathsep)
    return script


@pytest.mark.parametrize(
    ("output", "status", "bounds"),
    [
        (REPORT.format("optimization successful!", "4.5,5"), "optimal", (4.5, 5)),
        (REPORT.format("time limit 2s. reached", "-inf,inf"), "time_limit", (-math.inf, math.inf)),
        (REPORT.format("possibly unbounded objective (f*=-oo)", "-oo,3"), "precision_limit", (-math.inf, 3)),
        (
            " infeasible problem\n cpu time used: 1.5e-03s\n number of cells: 42",
            "infeasible",
            (math.inf,) * 2,
        ),
    ],
)
def test_ibexopts_report_is_read(tmp_path, stand_in, answer_of, output, status, bounds):
    stand_in.with_suffix(".output").write_text(output)
    answer = answer_of(ibexopt, BOWL.format(5), time_limit=2, eps_obj=1e-3)
    assert (answer.status, answer.cpu_seconds, answer.nodes) == (status, 1.5e-3, 42)
    assert answer.lower_bound <= bounds[0] <= bounds[1] <= answer.upper_bound
    assert (answer.lower_bound, answer.upper_bound) == pytest.approx(bounds, rel=1e-10)
    assert (
        "-r 0.001 -a 0.001 --random-seed=3 --eps-h=1e-08 -t 2.0" in stand_in.with_suffix(".words").read_text()
    )
    assert os.listdir(tmp_path) == ["model.bch"]


def test_a_campaign_runs_ibexopt_once_it_is_on_the_path(tmp_path, stand_in, monkeypatch):
    stand_in.with_suffix(".output").write_text("syntax error")
    text = 'problems = ["p.bch", "rana:2"]\n[configs.peer]\nsolver = "ibexopt"'
    path = write_campaign(tmp_path, text, p_bch=BOWL.format(5))
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(tmp_path))
        assert "ibexopt is not on the PATH" in run_campaign(path).output
    assert not results(path)
    run_campaign(path)
    ends = {
        run[0]: (record["status"], "syntax error" in record["message"])
        for run, record in results(path).items()
    }
    assert ends == {"p.bch": ("crashed", True), "rana:2": ("unsupported", False)}


X, Y = 0.6, 1.7
FORMULAS = {
    "x*y - x/y + 2/y - y/4 + (-x)*3": X * Y - X / Y + 2 / Y - Y / 4 - X * 3,
    "(x + y)^3 + y^-2 + y^1.5 + y^x + 2^x": (X + Y) ** 3 + Y**-2 + Y**1.5 + Y**X + 2**X,
    "min(x, y) + 2*max(1, y) + 4*abs(x - y) + exp(1)": X + 2 * Y + 4 * (Y - X) + math.e,
    "ln(y) + acosh(y)": math.log(Y) + math.acosh(Y),
} | {
    f"{name}(x)": getattr(math, name)(X)
    for name in ("sqrt", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asinh", "atanh")
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_scip_gets_the_same_function(answer_of, formula):
    answer = answer_of(
        scip, f"variables x in [0, 0.9]; y in [1, 2]; minimize {formula}; constraints x={X}; y={Y}; end"
    )
    assert answer.fun == pytest.approx(FORMULAS[formula], abs=1e-5)


@pytest.mark.parametrize("peer", [scip, scipy_de])
@pytest.mark.parametrize(("maximize", "optimum"), [(False, -6), (True, 2 * math.sqrt(3.5))])
def test_constraints_integers_and_the_sense_reach_a_peer(answer_of, peer, maximize, optimum):
    text = (
        "variables n in [0, 2]; y in [-3, 3]; minimize n*y; constraints integer(n); y*abs(y) + n <= 5.5; end"
    )
    answer = answer_of(peer, text, maximize, eps_obj=1e-3)
    assert answer.fun == pytest.approx(optimum, rel=1e-2)
    assert (answer.x[0], answer.proven) == (2, False)


@pytest.mark.parametrize("peer", [scip, scipy_de])
def test_what_a_peer_cannot_take_is_unsupported(answer_of, peer):
    assert answer_of(peer, "variables x; minimize atan(x); end").status == "unsupported"


@pytest.mark.parametrize("name", ["erf", "erfc", "ndtr", "gamma", "gammaln"])
def test_scip_has_no_special_functions(tmp_path, name):
    path = tmp_path / "model.py"
    path.write_text(
        f"from scipy.special import {name}\nbounds = [(1, 2)]\nobjective = lambda x: {name}(x[0])"
    )
    job = Job("p", read_subject(str(path), False, None), Config("c", "", {}, False), 3, Clock.WALL)
    assert scip.solve(job, Settings()).status == "unsupported"


@pytest.mark.parametrize("extra", ["scip", "tune", "dask"])
def test_a_missing_extra_names_its_install_command(tmp_path, monkeypatch, extra):
    monkeypatch.setattr("hybrid.environment.extras.find_spec", lambda name: None)
    path = write_campaign(tmp_path, 'problems = "rana:2"\nsolver = "scip"')
    words = {"scip": run_words(path), "tune": ("tune", path), "dask": ("solve", "rana:2", "--scheduler", "")}
    answer = hybrid(*words[extra])
    assert answer.exit_code == 2
    assert f'pip install ".[{extra}]"' in answer.output


@pytest.mark.parametrize(
    ("solver", "models"),
    [
        (
            "scip",
            [
                "x in [0,1]; minimize 1e30*x;",
                "x in [0,1]; minimize 1e15*(1e15*x);",
                "x in [1e25,1e26]; minimize x;",
            ],
        ),
        (
            "scipy-de",
            [
                "x in [-1.7e308,1.7e308]; minimize x;",
                "x in [0.2,0.8]; minimize x; constraints integer(x); end",
            ],
        ),
    ],
)
def test_numbers_that_a_peer_cannot_take_make_the_run_unsupported(tmp_path, solver, models):
    files = {f"m{k}_bch": f"variables {model}" for k, model in enumerate(models)}
    run_campaign(path := write_campaign(tmp_path, f'problems = ["*.bch"]\nsolver = "{solver}"', **files))
    assert [record["status"] for record in results(path).values()] == ["unsupported"] * len(models)
