"""Solves in which the population for large constrained models takes part."""

import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from deap.base import Toolbox

from evolution import EvolutionOptions
from evolution.matheuristic.descent import _Restriction
from evolution.matheuristic.population import Matheuristic
from hybrid import Problem, solve_hybrid
from hybrid.campaign.configs import read_config_table
from hybrid.cooperation.matheuristic import MatheuristicSearch
from tests.support.large_models import circles, facilities, market_split, switched_copies


def alone(problem, generations, **more):
    return solve_hybrid(problem, mode="evolution", evolution={"generations": generations}, seed=1, **more)


def test_alone_it_proves_the_best_facilities_in_silence(capfd):
    problem, optimum = facilities()
    assert alone(problem, 30).fun == pytest.approx(optimum, rel=1e-6)
    assert capfd.readouterr() == ("", "")


def test_it_proves_a_point_where_there_is_no_interior():
    """With z = x + y, the residuals share 1.1 + 2.3 - 3 equally."""
    assert alone(switched_copies(13), 25).fun == pytest.approx(13 * 0.4**2 / 3, rel=1e-5)


def test_beside_the_search_it_brings_the_point():
    def has_point(now):
        return now.fun < -2499.99

    result = solve_hybrid(
        circles(500), callback=has_point, time_limit=120, search={"upper_bounding": ["random"]}
    )
    assert result.lower_bound <= -2500 <= result.fun + 1e-4 < -2499.99


def test_an_objective_variable_gets_its_value_back_when_maximizing():
    problem = Problem()
    x, z = problem.variable("x", -2, 2, shape=64), problem.variable("z")
    problem.maximize(z)
    problem.subject_to(np.sum(x**2) == 1, 2 * z == np.sum(x))
    assert alone(problem, 2).fun == pytest.approx(4, rel=1e-6)


@pytest.mark.parametrize(
    ("whole", "real"), [((0.2, 0.8), (0, 1)), ((0, 1), (1e308, None)), ((0, 1), (-2, -1))]
)
def test_a_model_without_any_point_is_no_error(whole, real):
    problem = Problem()
    n, x = problem.integer("n", *whole), problem.variable("x", *real, shape=55)
    problem.minimize(np.sum(np.log(x)))
    problem.subject_to(np.sum(x) == n)
    assert alone(problem, 20).x is None


def test_the_last_generation_can_show_a_model_to_be_unbounded():
    problem = Problem()
    x = problem.variable("x", -1, 1, shape=55)
    problem.minimize(-1e305 * (2 + x[0]))
    problem.subject_to(np.sum(x) == 1)
    result = alone(problem, 1)
    assert (result.status, result.statistics["generations"]) == ("unbounded", 1)


@pytest.mark.parametrize("library", ["highspy", "unopy"])
def test_without_a_library_the_solve_warns_and_goes_on(library, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, library, None)
    problem = Problem()
    x = problem.variable("x", -1, 1, shape=55)
    problem.minimize(np.sum(x))
    problem.subject_to(x[:10] >= -0.99, np.floor(x[10]) <= 0)
    assert alone(problem, 1, x0=np.ones(55) - 2 * (np.arange(55) < 10)).x is not None
    assert f"{library} cannot be loaded" in caplog.text


def test_a_seed_repeats():
    first, second = (
        solve_hybrid(facilities()[0], deterministic=True, seed=3, node_limit=2) for _ in range(2)
    )
    assert first.statistics["generations"] > 0
    assert (first.x.tolist(), first.nfev, first.lower_bound) == (
        second.x.tolist(),
        second.nfev,
        second.lower_bound,
    )


def test_a_checkpoint_carries_the_population_over(tmp_path, monkeypatch):
    problem, adopted = facilities()[0], []
    first = alone(problem, 10, checkpoint=tmp_path / "saved")
    monkeypatch.setattr(
        "evolution.matheuristic.construction.Construction.adopt", lambda _, x: adopted.append(x) or ()
    )
    assert alone(problem, 3, checkpoint=tmp_path / "saved").fun == first.fun
    assert len({x.tobytes() for x in adopted}) > 1


def test_the_time_limit_ends_a_program_that_highs_cannot_solve(monkeypatch):
    monkeypatch.setattr("evolution.matheuristic.construction.WORK", np.inf)
    assert solve_hybrid(market_split(), mode="evolution", time_limit=0.5).status == "time_limit"


def test_ctrl_c_inside_a_descent_ends_the_solve(monkeypatch):
    """It is pressed many times, and under the handler that Uno installs the second would kill the process."""
    gradient, handler = _Restriction._gradient, signal.getsignal(signal.SIGINT)

    def pressing(*arguments):
        gradient(*arguments)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(_Restriction, "_gradient", pressing)
    result = alone(circles(30), 5)
    assert (result.status, result.statistics["generations"]) == ("interrupted", 1)
    assert signal.getsignal(signal.SIGINT) is handler


def test_ctrl_c_that_reaches_uno_is_passed_on(monkeypatch):
    pressed = []

    def press_once():
        if not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    monkeypatch.setattr("evolution.matheuristic.descent.restore_handler", press_once)
    assert alone(circles(30), 5).status == "interrupted"


@pytest.mark.parametrize(
    "options", [{"algorithm": "de"}, {"weight": 0.5}, {"inertia": 0.5}, {"polish": False}]
)
def test_an_option_of_another_algorithm_selects_that_one(options, monkeypatch):
    monkeypatch.setattr(Matheuristic, "step", None)
    result = solve_hybrid(
        circles(26), mode="evolution", evolution=options | {"generations": 1, "population": 8}
    )
    assert result.statistics["generations"] == 1


def test_a_toolbox_selects_the_algorithm_that_calls_it():
    toolbox = Toolbox()
    toolbox.register("pick_guides", lambda points, order, rng: order)
    assert EvolutionOptions(toolbox=toolbox).implied_algorithm == "pso"


def test_a_config_that_names_the_released_default_keeps_its_key(tmp_path):
    config = read_config_table("a", {}, {"evolution": {"algorithm": "de"}}, tmp_path)
    assert (config.keyed_options, config.settings.evolution.algorithm) == ({}, "de")


def test_a_small_problem_loads_neither_library():
    script = "import sys, hybrid; hybrid.solve_hybrid('keane:4', time_limit=0.3); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert {"highspy", "unopy"}.isdisjoint(loaded.split())


def test_its_claim_depends_on_who_makes_progress():
    def claims(spent, incumbent=True):
        """Beside a search without progress, and beside one with it. The last gain came after 1 of work."""
        exchange, budget = SimpleNamespace(incumbent=incumbent), SimpleNamespace(spent=spent)
        state = SimpleNamespace(_exchange=exchange, _budget=budget, _gained_at=1.0)
        return [MatheuristicSearch.claim(state, progresses) for progresses in (False, True)]

    assert claims(1.5) == [0.85, 0.5]
    assert claims(5.0) == [0.5, None]
    assert claims(50.0) == [None, None]
    assert claims(50.0, incumbent=None) == [0.5, 0.5]
