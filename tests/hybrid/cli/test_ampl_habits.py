"""What users of other solvers type, in AMPL, in Pyomo and at the shell."""

import math
from dataclasses import fields

import pyomo.environ as pyo
import pytest

import hybrid.pyomo  # noqa: F401
from hybrid import EvolutionOptions, SearchOptions
from hybrid.cli.ampl_options import read_invocation
from hybrid.cli.settings import read_settings
from hybrid.options import Settings
from tests.support.command import hybrid as command
from tests.support.nl import nl_text

pytestmark = pytest.mark.usefixtures("command_on_path")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """It holds m.nl, which minimizes x on [1, 2]."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.nl").write_text(nl_text("O0 0", "v0", "b", "0 1 2"))
    return tmp_path


@pytest.fixture
def wave():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.height = pyo.Objective(expr=pyo.sin(m.x), sense=pyo.maximize)
    return m


@pytest.mark.parametrize(
    ("words", "written", "says_status", "says_point"),
    [
        ("m -AMPL", ["m.sol"], True, False),
        ("m -AMPL wantsol=0", ["m.sol"], True, False),
        ("m.nl", [], True, False),
        ("-s m", ["m.sol"], True, False),
        ("m wantsol=1", ["m.sol"], True, False),
        ("-e -- m wantsol 2", [], True, True),
        ("m wantsol = 11 outlev=0", ["m.sol"], False, True),
        ("-oa.sol m", ["a.sol"], True, False),
    ],
)
def test_the_flags_of_an_ampl_solver(folder, words, written, says_status, says_point):
    answer = command(*words.split())
    assert answer.exit_code == 0
    assert [path.name for path in folder.glob("*.sol")] == written
    assert ("optimal" in answer.stdout, "v0  1.0" in answer.stdout) == (says_status, says_point)


def test_an_objective_may_be_chosen(folder):
    (folder / "m.nl").write_text(nl_text("O0 0", "v0", "O1 1", "v0", "b", "0 1 2", sizes="1 0 2"))
    answers = []
    for number in (0, 1, 2):
        command("m", "-AMPL", f"objno={number}")
        answers.append((folder / "m.sol").read_text())
    assert answers[0].endswith("\nobjno -1 0\n")
    assert "\n1.0\nobjno 0 0\n" in answers[1]
    assert "\n2.0\nobjno 1 0\nsuffix 6 1 10 0 0\nbestbound\n1 2.0" in answers[2]


def test_options_are_echoed_unless_that_is_turned_off(folder):
    assert ["seed=3" in command(*flags, "m", "seed=3").stdout for flags in ([], ["-e"])] == [True, False]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-s", "file is missing"),
        ("-x m -AMPL", "no flag -x"),
        ("m wantsol=16", "from 0 to 15"),
        ("m objno=2", "no objective 2"),
        ("m seed threads=1", "seed has no value"),
        ("m deterministic=2", "true or false"),
        ("absent -AMPL", "absent.nl: no such file"),
        ("slove", "No such command"),
    ],
)
def test_a_wrong_call_is_explained(folder, words, cause):
    refused = command(*words.split())
    assert (refused.exit_code, cause in refused.stderr) == (2, True)


def test_every_option_is_listed():
    listed = {line.split()[0] for line in command("-=").stdout.splitlines()}
    tables = {"": Settings, "search.": SearchOptions, "evolution.": EvolutionOptions}
    known = {prefix + each.name for prefix, table in tables.items() for each in fields(table)}
    assert known - listed == {"search", "evolution", "evolution.toolbox"}
    assert "wantsol" in listed
    assert "(bytes, or a size such as 2GB)" in command("-=").stdout
    assert "-AMPL" in command("-?").stdout


@pytest.mark.parametrize(
    "variable",
    [
        "deterministic=1 seed=1 search.presolve=0 search.contractors=hc4,mohc",
        "deterministic yes\nseed = 1 search.presolve off search.contractors ['hc4', 'mohc']",
        "version deterministic=True seed=1 search={presolve = 0} search.contractors='hc4, mohc'",
    ],
)
def test_the_ways_to_write_options(variable):
    settings = read_settings(None, {}, read_invocation(["m"], {"hybrid_options": variable}).assignments)
    search = SearchOptions(presolve=False, contractors=("hc4", "mohc"))
    assert settings == Settings(deterministic=True, seed=1, search=search)


def test_python_values_as_pyomo_passes_them(wave):
    options = {
        "wantsol": 1,
        "deterministic": 1,
        "time_limit": None,
        "memory_limit": "2 GB",
        "search.upper_bounding": ("midpoint", "sqp"),
        "search.optional_contractors": ["2b", "mohc"],
        "search": {"contractors": ["hc4", "mean-value"], "presolve": 0, "order": "best-first"},
    }
    assert pyo.check_optimal_termination(pyo.SolverFactory("asl:hybrid").solve(wave, options=options))


def test_the_bounds_come_back_as_suffixes(wave):
    for name in ("bestbound", "lower_bound", "upper_bound"):
        wave.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    pyo.SolverFactory("asl:hybrid").solve(wave)
    lower, upper = wave.lower_bound[wave.height], wave.upper_bound[wave.height]
    assert 1 - 1e-7 < lower <= 1 <= upper == wave.bestbound[wave.height] < 1 + 1e-7


def test_the_plugin_gives_the_bounds_and_names_crossed_ones(wave):
    solver = pyo.SolverFactory("hybrid")
    problem = solver.solve(wave, timelimit=100).problem
    assert 1 - 1e-7 < problem.lower_bound <= 1 <= problem.upper_bound < 1 + 1e-7
    wave.x.setlb(11)
    results = solver.solve(wave, symbolic_solver_labels=True)
    assert (results.solver.termination_condition, results.problem.upper_bound) == ("infeasible", -math.inf)
    assert "lower bound of x is above" in results.solver.message


def test_progress_is_shown_without_a_terminal(folder, monkeypatch):
    monkeypatch.setattr("hybrid.observers.progress_line.FIRST_LINE", 0)
    shown = [command("m", "-AMPL", *words).stderr for words in ([], ["outlev=0"])]
    assert " s  " in shown[0]
    assert shown[1] == ""


@pytest.mark.parametrize(
    "segments",
    [
        ("r", "3", "b", "0 2 1"),
        ("r", "3", "b", "2 Infinity"),
        ("r", "0 2 1", "b", "3"),
        ("r", "1 -Infinity", "b", "3"),
    ],
)
def test_crossed_bounds_are_infeasible(folder, segments):
    (folder / "m.nl").write_text(nl_text("C0", "v0", "O0 0", "v0", *segments, sizes="1 1 1"))
    assert command("m", "-AMPL").exit_code == 0
    assert "\nobjno 0 200\n" in (folder / "m.sol").read_text()
