import math
from importlib.metadata import distributions

import numpy as np
import pyomo.environ as pyo
import pytest

from hybrid import solve_hybrid
from tests.support.command import hybrid
from tests.support.nl import EXAMPLE, as_binary, nl_text

# Hock and Schittkowski's problem 71 has the minimum 17.0140173.
MINIBEX = """variables x[4] in [1, 5];
minimize x(1) * x(4) * (x(1) + x(2) + x(3)) + x(3);
constraints x(1) * x(2) * x(3) * x(4) >= 25; sum(i=1:4, x(i)^2) = 40; end"""


def objective(x):
    return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(1, 5))
    m.cost = pyo.Objective(expr=objective(m.x))
    m.product = pyo.Constraint(expr=math.prod(m.x.values()) >= 25)
    m.sphere = pyo.Constraint(expr=sum(x**2 for x in m.x.values()) == 40)
    return m


@pytest.fixture
def solver(command_on_path):
    return pyo.SolverFactory("asl:hybrid")


def test_pyomo_finds_the_version(solver):
    installed = next(distributions(name="hybrid-interval-optimizer"), None)
    if installed is None:
        pytest.skip("only an installed copy has a version")
    assert solver.available()
    assert ".".join(map(str, solver.version())).startswith(installed.version)


def test_pyomo_gets_the_optimum(solver, model):
    assert pyo.check_optimal_termination(solver.solve(model))
    assert pyo.value(model.cost) == pytest.approx(17.0140173, abs=1e-6)
    assert [x.value for x in model.x.values()] == pytest.approx([1, 4.743, 3.82115, 1.37941], abs=1e-3)


def test_pyomo_learns_of_infeasibility(solver, model):
    model.small = pyo.Constraint(expr=model.cost.expr <= 17)
    assert solver.solve(model).solver.termination_condition == "infeasible"
    assert model.x[0].value is None


def test_pyomo_learns_of_a_stop(solver, model):
    results = solver.solve(model, options={"node_limit": 1, "mode": "interval"})
    assert results.solver.termination_condition == "maxIterations"
    assert "node_limit" in results.solver.message


def test_three_languages_give_one_optimum(model, tmp_path):
    model.write(str(tmp_path / "m.nl"))
    (tmp_path / "m.bch").write_text(MINIBEX)
    constraints = [lambda x: np.prod(x) >= 25, lambda x: x @ x == 40]
    results = [solve_hybrid(objective, [(1, 5)] * 4, constraints=constraints)]
    results += [solve_hybrid(tmp_path / name) for name in ("m.nl", "m.bch")]
    assert {result.status for result in results} == {"optimal"}
    assert max(each.lower_bound for each in results) <= min(each.upper_bound for each in results)


@pytest.fixture
def answer(tmp_path):
    def answer(content, *words):
        (tmp_path / "a b.c.nl").write_bytes(content)
        assert hybrid(tmp_path / "a b.c", "-AMPL", *words).exit_code == 0
        return (tmp_path / "a b.c.sol").read_text().partition("\nsuffix")[0].splitlines()

    return answer


def test_a_binary_file_is_answered(answer):
    *_, x, y, n, ending = answer(as_binary(EXAMPLE))
    x, y, n = float(x), float(y), float(n)
    assert ending == "objno 0 0"
    assert 2 * x + math.sin(y) - y == pytest.approx(1)
    assert 1 <= x * y + n <= 4 + 1e-15


def test_the_command_line_overrides_the_environment(answer, monkeypatch):
    monkeypatch.setenv("hybrid_options", "node_limit = 1  mode interval")
    assert answer(EXAMPLE.encode())[-1] in ("objno 0 401", "objno 0 471")
    assert answer(EXAMPLE.encode(), "node_limit=1e6")[-1] == "objno 0 0"


def test_an_unbounded_model(answer):
    assert answer(nl_text("O0 0", "v0", "b", "3").encode())[-1] == "objno 0 300"


def test_without_an_objective_one_point_is_enough(answer):
    lines = answer(nl_text("C0", "v0", "r", "0 1 2", "b", "3", sizes="1 1 0").encode())
    assert lines[-1] == "objno 0 0"
    assert 1 <= float(lines[-2]) <= 2


@pytest.mark.parametrize(
    ("word", "cause"), [("timelimit=5", "nearest is time_limit"), ("time_limit=0", "time_limit must be")]
)
def test_a_wrong_option_is_named_and_nothing_is_written(tmp_path, word, cause):
    (tmp_path / "m.nl").write_text(EXAMPLE)
    refused = hybrid(tmp_path / "m.nl", "-AMPL", word)
    assert (refused.exit_code, cause in refused.stderr) == (2, True)
    assert not (tmp_path / "m.sol").exists()
