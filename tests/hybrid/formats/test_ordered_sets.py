"""Special ordered sets, as Pyomo writes them, against their definition."""

import pickle
from itertools import product

import pyomo.environ as pyo
import pytest

import hybrid.pyomo  # noqa: F401
from hybrid import ModelError, solve_hybrid
from hybrid.formats.nl import read_nl
from interval.program import Program
from tests.support.oracle import is_feasible

WEIGHTS = [5, 0, 7, 2]  # so the order is 1, 3, 0, 2
BOUNDS = [(None, None), (-1, 1), (0, None), (-3, 0)]


def write_set(path, kind, weights=WEIGHTS):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=lambda m, i: BOUNDS[i], initialize=0)
    m.cost = pyo.Objective(expr=sum((m.x[i] - aim) ** 2 for i, aim in enumerate((2, 1, 3, -2.5))))
    m.rule = pyo.SOSConstraint(rule=lambda m: (list(m.x.values()), weights), sos=kind)
    m.write(str(path))
    return path


@pytest.mark.parametrize("kind", [1, 2])
def test_a_point_is_feasible_just_if_it_meets_the_definition(tmp_path, kind):
    model = read_nl(write_set(tmp_path / "m.nl", kind))
    choices = list(product((0, 1), repeat=len(model.variables) - 4))
    for x in product((-1e30, 0, 1e-30), (-1, 0, 1e-30), (0, 1e30), (-1e-30, 0)):
        places = [sorted(WEIGHTS).index(weight) for weight, value in zip(WEIGHTS, x, strict=True) if value]
        expected = not places or max(places) - min(places) < kind
        assert any(is_feasible(model, [*x, *choice], 1e-8) for choice in choices) == expected


@pytest.mark.parametrize(("kind", "least"), [(1, 4 + 1 + 6.25), (2, 1 + 6.25)])
def test_the_best_members_are_chosen(tmp_path, kind, least):
    result = solve_hybrid(write_set(tmp_path / "m.nl", kind), threads=1)
    assert result.status == "optimal"
    assert result.lower_bound <= least <= result.upper_bound


@pytest.mark.parametrize("eps", [0.25, 2.0])
def test_no_tolerance_widens_a_set(tmp_path, eps):
    result = solve_hybrid(write_set(tmp_path / "m.nl", 1), threads=1, eps_ineq=eps, eps_eq=eps)
    assert result.lower_bound <= 4 + 1 + 6.25 <= result.upper_bound
    assert sum(result.x[:4] != 0) == 1


def test_a_set_stays_exact_on_its_way_to_a_worker(tmp_path):
    model = pickle.loads(pickle.dumps(read_nl(write_set(tmp_path / "m.nl", 1))))
    assert not Program(model, 1e-8, 0.25).ranges[:, 1].any()


def test_no_tolerance_mends_crossed_bounds(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(5, 4))
    m.cost = pyo.Objective(expr=m.x)
    m.write(str(tmp_path / "m.nl"))
    assert solve_hybrid(tmp_path / "m.nl", eps_ineq=2).status == "infeasible"


def test_a_set_without_an_order_is_refused(tmp_path):
    with pytest.raises(ModelError, match="same weight"):
        read_nl(write_set(tmp_path / "m.nl", 2, [1, 2, 2, 3]))


@pytest.mark.usefixtures("command_on_path")
def test_the_plugin_lets_no_set_lose_a_member():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0, 1))
    m.gain = pyo.Objective(expr=m.x[0] + m.x[2], sense=pyo.maximize)
    m.first = pyo.SOSConstraint(var=m.x, sos=2)
    assert pyo.SolverFactory("hybrid").solve(m).problem.upper_bound == pytest.approx(1)
    m.second = pyo.SOSConstraint(rule=lambda m: [m.x[0], m.x[1]], sos=1)
    with pytest.raises(ValueError, match="two special ordered sets"):
        pyo.SolverFactory("hybrid").solve(m)


@pytest.mark.usefixtures("command_on_path")
def test_a_piecewise_function_is_not_taken_for_its_convex_hull():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var()
    m.curve = pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 2, 3], f_rule=[0, 4, 3, 0], pw_constr_type="EQ")
    m.cost = pyo.Objective(expr=m.y + 4 * (m.x - 1.5) ** 2)
    assert pyo.check_optimal_termination(pyo.SolverFactory("asl:hybrid").solve(m))
    # On the middle piece y = 5 − x, and the slope of the cost is zero at x = 13/8. The first piece gives 5.
    assert (m.x.value, pyo.value(m.cost)) == (pytest.approx(13 / 8, abs=1e-3), pytest.approx(55 / 16))
