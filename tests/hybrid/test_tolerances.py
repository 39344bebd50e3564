"""`eps_abs` and `eps_ineq`, and what happens where rounding decides."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from hybrid import ModelError, Problem, solve_hybrid
from tests.support.command import hybrid
from tests.support.problems import CAMEL_BOUNDS, CAMEL_MINIMUM, camel


def knapsack(sizes, values, limit, **options):
    return solve_hybrid(
        lambda x: np.dot(values, x),
        [(0, 1)] * len(sizes),
        integrality=True,
        maximize=True,
        constraints=lambda x: sum(size * each for size, each in zip(sizes, x, strict=True)) <= limit,
        **options,
    )


def best_load(sizes, values, limit):
    loads = product((0, 1), repeat=len(sizes))
    fits = (
        x for x in loads if sum(Fraction(a) * b for a, b in zip(sizes, x, strict=True)) <= Fraction(limit)
    )
    return max(np.dot(values, x) for x in fits)


@pytest.mark.parametrize("strategy", ["auto", "ibexopt"])
def test_without_an_absolute_gap_a_tiny_optimum_gets_its_digits(strategy):
    result = solve_hybrid(lambda x: 2.0**-60 * camel(x), CAMEL_BOUNDS, eps_abs=0, strategy=strategy)
    assert result.status == "optimal"
    assert result.lower_bound * 2.0**60 == pytest.approx(CAMEL_MINIMUM, rel=1.1e-8)


@pytest.mark.parametrize("problem", ["eggholder:4", "michalewicz:6"])
def test_a_wide_absolute_gap_ends_the_solve_early(problem):
    loose, tight = (solve_hybrid(problem, eps_abs=gap, deterministic=True) for gap in (900, None))
    assert (loose.status, loose.gap <= 900, loose.nodes < tight.nodes) == ("optimal", True, True)


def test_a_polynomial_heeds_the_absolute_gap():
    def tiny(x):
        return 2.0**-40 * sum(((3 * i + 5 * j) % 7 - 3) * x[i] * x[j] for i in range(9) for j in range(i))

    least = min(tiny(x) for x in product((0, 1), repeat=9))
    result = solve_hybrid(tiny, [(0, 1)] * 9, integrality=True, strategy="p-form", eps_abs=0)
    assert (result.status, result.fun) == ("optimal", least)
    assert result.gap <= 1e-8 * -least


@pytest.mark.parametrize("mode", ["hybrid", "interval", "evolution"])
def test_eps_ineq_widens_inequalities_but_neither_bounds_nor_domains(mode):
    rules = [lambda x: x[0] >= 1, lambda x: x[1] > 2, lambda x: np.sqrt(x[2]) <= 9]
    bounds = [(-5, 5)] * 3 + [(4, 5)]
    result = solve_hybrid(np.sum, bounds, constraints=rules, eps_ineq=0.25, mode=mode, time_limit=20)
    assert result.lower_bound <= 0.75 + 1.75 + 0 + 4 <= result.fun < 6.501


def test_a_saved_result_is_verified_with_its_own_eps_ineq(tmp_path):
    model, saved = tmp_path / "m.bch", tmp_path / "result.json"
    model.write_text("variables x in [0, 2]; minimize x; constraints x >= 1; end")
    result = json.loads(hybrid("solve", model, "--eps-ineq", 0.5, "--json").stdout)
    saved.write_text(json.dumps(result))
    assert (result["fun"], hybrid("verify", model, saved).exit_code) == (pytest.approx(0.5), 0)
    del result["options"]["eps_ineq"]
    saved.write_text(json.dumps(result))
    assert hybrid("verify", model, saved).exit_code == 1


@pytest.mark.parametrize("option", ["eps_ineq", "eps_abs"])
def test_a_checkpoint_belongs_to_its_tolerances(tmp_path, option):
    solve_hybrid("keane:2", node_limit=1, checkpoint=tmp_path / "saved")
    with pytest.raises(ModelError, match=option):
        solve_hybrid("keane:2", checkpoint=tmp_path / "saved", **{option: 1e-3})


@pytest.mark.parametrize("kind", [float, Fraction])
@pytest.mark.parametrize("seed", range(12))
def test_a_limit_that_a_sum_of_tenths_just_meets_is_decided_exactly(seed, kind):
    rng = np.random.default_rng(seed)
    tenths, values = rng.integers(1, 10, 6).tolist(), rng.integers(1, 20, 6).tolist()
    sizes, limit = [kind(Fraction(each, 10)) for each in tenths], kind(Fraction(sum(tenths[:3]), 10))
    result = knapsack(sizes, values, limit)
    assert (result.status, result.fun) == ("optimal", best_load(sizes, values, limit))
    assert ("eps_ineq" in result.message) == (result.fun < best_load(tenths, values, sum(tenths[:3])))
    assert knapsack(sizes, values, limit, eps_ineq=1e-9).fun == best_load(tenths, values, sum(tenths[:3]))


def test_an_exact_limit_on_integers_is_met_beside_continuous_variables():
    problem = Problem()
    take, t = problem.binary("take", shape=2), problem.variable("t", 0, 3)
    problem.subject_to(Fraction("0.4") * take[0] + Fraction("0.1") * take[1] <= Fraction("0.5"))
    problem.minimize(np.cos(t + take[0]) - 6 * take[0] - 2 * take[1])
    result = solve_hybrid(problem)
    assert (result.status, result.fun) == ("optimal", pytest.approx(-9))


def test_an_exact_decimal_sum_is_confirmed_by_verify(tmp_path):
    model, saved = tmp_path / "m.bch", tmp_path / "result.json"
    model.write_text(
        "variables a in [0,1]; b in [0,1]; maximize a + b;"
        "constraints integer(a); integer(b); 0.7*a + 0.2*b <= 0.9; end"
    )
    saved.write_text(hybrid("solve", model, "--json").stdout)
    assert (json.loads(saved.read_text())["fun"], hybrid("verify", model, saved).exit_code) == (2, 0)


def test_an_infeasible_model_names_eps_ineq_only_if_rounding_is_the_cause():
    def shares(total):
        return solve_hybrid(np.prod, [(0, 0.6), (0, 0.1)], constraints=lambda x: x[0] + x[1] >= total)

    assert Fraction(0.6) + Fraction(0.1) < Fraction(0.7000000000000001)
    barely, clearly = shares(0.7000000000000001), shares(0.71)
    assert barely.status == clearly.status == "infeasible"
    assert ("eps_ineq" in barely.message, "eps_ineq" in clearly.message) == (True, False)


def test_no_tolerance_makes_a_false_constraint_true():
    assert solve_hybrid(np.sum, [(0, 9)], constraints=lambda x: [False], eps_ineq=2).status == "infeasible"


@pytest.mark.parametrize("eps_ineq", [0, 0.5, 1, 1.5])
@pytest.mark.parametrize(
    "body", [lambda x: x[0] + 2 * x[1] - 7, lambda x: x[0] * x[1] - 6, lambda x: 3 - abs(x[0] - 2 * x[1])]
)
def test_a_strict_inequality_between_whole_numbers_closes(body, eps_ineq):
    best = max(3 * a + 4 * b for a, b in product(range(6), repeat=2) if body((a, b)) < eps_ineq)
    statement = {"integrality": True, "maximize": True, "constraints": lambda x: body(x) < 0}
    result = solve_hybrid(lambda x: 3 * x[0] + 4 * x[1], [(0, 5)] * 2, **statement, eps_ineq=eps_ineq)
    assert (result.status, result.fun) == ("optimal", best)


@pytest.mark.parametrize(("factor", "whole", "best"), [(0.5, True, 3), (1, False, 2)])
def test_a_strict_inequality_between_other_numbers_loses_no_point(factor, whole, best):
    result = solve_hybrid(
        np.sum, [(0, 9)], integrality=whole, maximize=True, constraints=lambda x: factor * x[0] < 2
    )
    assert result.upper_bound >= best >= result.fun > best - 1e-6


@pytest.mark.parametrize("eps_ineq", [1e-9, 1.0])
@pytest.mark.parametrize(
    "rule",
    [
        lambda n: (n[0] < 2) | (n[0] >= 5),
        lambda n: n[0] < 2 or n[0] >= 5,
        lambda n: ~((n[0] >= 2) & (n[0] < 5)),
        lambda n: n[0] <= 1 or np.log(n[0] - 1) >= 1.3,
        lambda n: np.where(n[0] < 3, n[0] <= 1, n[0] >= 5),
        lambda n: n[0] <= 1 if n[0] < 3 else n[0] >= 5,
        lambda n: [n[0] != 2, n[0] != 3, n[0] != 4],
        lambda n: (n[0] < 2) ^ (n[0] >= 5),
    ],
)
def test_eps_ineq_does_not_switch_off_a_rule_of_logic(rule, eps_ineq):
    """Each rule leaves 0, 1, 5 and 6."""
    result = solve_hybrid(
        lambda n: (n[0] - 3) ** 2, [(0, 6)], constraints=rule, integrality=True, eps_ineq=eps_ineq
    )
    assert result.lower_bound <= result.fun == 4


@pytest.mark.parametrize(
    "rule",
    [
        lambda x: (x[0] <= 1) | (x[0] >= 5),
        lambda x: (x[0] < 1) | (x[0] > 5),
        lambda x: (x[0] == 1) | (x[0] == 5),
        lambda x: (x[0] >= 0) & (x[0] < 1),
    ],
)
def test_eps_ineq_widens_each_side_of_a_plain_combination(rule):
    result = solve_hybrid(lambda x: abs(x[0] - 3), [(0, 6)], constraints=rule, eps_ineq=0.25)
    assert result.lower_bound <= 1.75 <= result.upper_bound < 1.76


def test_a_checkpoint_tells_a_rule_of_logic_from_the_same_formula_with_a_tolerance(tmp_path):
    def solve(rule):
        options = {"integrality": True, "eps_ineq": 0.5, "checkpoint": tmp_path / "saved"}
        return solve_hybrid(lambda n: n[0] ** 2, [(0, 6)], constraints=rule, **options)

    assert solve(lambda n: n[0] != n[0] ** 3).fun == solve(lambda n: n[0] != n[0] ** 3).fun == 4
    with pytest.raises(ModelError, match="another model"):
        solve(lambda n: -abs(n[0] - n[0] ** 3) < 0)
