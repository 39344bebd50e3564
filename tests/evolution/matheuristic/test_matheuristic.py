"""The population for large constrained models, and the solvers below it."""

import math

import numpy as np
import pytest

from evolution.matheuristic.completion import Completion
from evolution.matheuristic.conflicts import Conflicts, probed_domain
from evolution.matheuristic.decoder import Decoder
from evolution.matheuristic.descent import LocalSolver
from evolution.matheuristic.milp import Milp
from evolution.matheuristic.model import Budget, Halted, violation
from evolution.matheuristic.population import Matheuristic, RestartedHeuristics
from evolution.matheuristic.variation import Variation
from evolution.ranking import WORST, Standing
from hybrid import Problem
from tests.support.large_models import circles, facilities, market_split, ring_colouring, sparse


def unlimited():
    return Budget(lambda: math.inf)


def trusting(model):
    return lambda x: (x, model.values(x)[0]) if violation(model, model.values(x)) < 1e-6 else None


def parts(model, budget=None):
    budget, rng, root = budget or unlimited(), np.random.default_rng(0), model.propagate(model.domain)
    decoder = Decoder(model, trusting(model), budget, rng)
    completion = Completion(model, root, decoder, budget, rng)
    return decoder, completion, Variation(model, root, decoder, completion, lambda: root[:, 0], budget, rng)


def evolved(model, generations, kind=Matheuristic, confirm=None):
    population = kind(model, confirm or trusting(model), unlimited(), np.random.default_rng(1))
    for _ in range(generations):
        population.step()
    return population


def test_a_descent_handles_thousands_of_variables_in_silence(capfd):
    model = sparse(circles(1500))
    x = LocalSolver(model, unlimited()).descend(model.domain, np.ones(3000), 50)
    assert x == pytest.approx(np.repeat([0.6, 0.8], 1500), abs=1e-5)
    assert capfd.readouterr() == ("", "")


def test_a_descent_without_a_hessian_converges():
    problem = Problem()
    x = problem.variable("x", -1, 1, shape=800)
    problem.minimize((np.sum(x) - 100) ** 2 + np.sum(x**2))
    model = sparse(problem)
    assert model.hessian_pattern is None
    assert LocalSolver(model, unlimited()).descend(model.domain, np.zeros(800), 100) == pytest.approx(
        100 / 801, abs=1e-4
    )


def test_a_descent_steps_back_from_where_a_function_is_undefined():
    problem = Problem()
    x, y = problem.variable("x", -10, 10, shape=2)
    problem.minimize(5 * (x - y) - np.log(x - y) + y**2)
    model = sparse(problem)
    assert LocalSolver(model, unlimited()).descend(model.domain, np.array([5.0, 0]), 50) == pytest.approx(
        [0.2, 0], abs=1e-5
    )


def test_both_solvers_stop_when_no_time_is_left():
    """On either model, the work that is allowed would not end them."""
    answers = iter([100.0] * 5)
    model = sparse(market_split())
    _, completion, _ = parts(model, Budget(lambda: next(answers, 0.0)))
    with pytest.raises(Halted):
        completion.optimize(model.domain, np.zeros(70), WORST, math.inf)
    model, budget = sparse(circles(30)), Budget(lambda: 0.0)
    with pytest.raises(Halted):
        LocalSolver(model, budget).descend(model.domain, np.ones(60), 50)
    assert budget.spent < 0.01


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300])
def test_a_row_that_highs_cannot_take_is_left_out(bad):
    """Maximize a whole x with 2 x <= 7."""
    ranges, first = np.array([[-np.inf, 7], [-np.inf, 1], [bad, np.inf]]), np.zeros(3, dtype=int)
    milp = Milp(
        np.arange(3), first, np.array([2, bad, 1]), ranges, np.array([[0, 9.0]]), first[:1], -np.ones(1), 0, 0
    )
    assert milp.solve(unlimited(), 0, 1.0).solutions[0] == [3]


def missed_by_rounding():
    """With a alone, or with b and c, x has no value, by far less than a solver's tolerance."""
    problem = Problem()
    a, b, c, d = problem.binary("on", shape=4)
    x = problem.variable("x", 0, 2)
    problem.minimize(-8 * a - 4 * b - 2 * c - d)
    problem.subject_to(x <= 2 - a, x <= 2 - b, x >= (1 + 2**-45) * a, x >= (1 + 2**-45) * c)
    return sparse(problem)


def test_probing_fixes_a_variable_that_misses_by_rounding():
    assert probed_domain(missed_by_rounding(), unlimited())[:4].tolist() == [[0, 0], [0, 1], [0, 1], [0, 1]]


def test_the_linear_model_learns_to_avoid_what_propagation_refutes():
    model = missed_by_rounding()
    _, completion, _ = parts(model)
    found = [completion.optimize(model.domain, np.zeros(5), WORST, 10.0).solutions[0] for _ in range(3)]
    assert [round(model.values(x)[0]) for x in found] == [-15, -7, -5]


def test_crossover_keeps_what_the_parents_share_and_takes_the_best_of_the_rest():
    problem = Problem()
    b = problem.binary("b", shape=40)
    problem.minimize(-np.arange(1, 41) @ b)
    problem.subject_to(b[::2] + b[1::2] <= 1)
    decoder, _, variation = parts(sparse(problem))
    first, second = np.tile([1.0, 0], (2, 20))
    first[:6], second[6:12] = [0, 1] * 3, [0, 1] * 3
    (child,) = variation.recombine(decoder.decode(first), decoder.decode(second))
    assert child.x[:12].tolist() == [0, 1] * 6
    assert (child.x[12:] == first[12:]).mean() > 0.8  # A few shared ones fill the neighbourhood up.


@pytest.mark.parametrize("seed", range(2))
def test_the_best_facilities_are_found(seed):
    problem, optimum = facilities(seed=seed)
    assert evolved(sparse(problem), 30).standing == pytest.approx((0, optimum), rel=1e-5)


def test_a_point_that_is_not_confirmed_never_counts_as_feasible():
    assert evolved(sparse(facilities()[0]), 6, confirm=lambda x: None).standing.violation > 0


def test_a_stalled_run_is_followed_by_a_new_one_and_the_best_point_is_kept(monkeypatch):
    monkeypatch.setattr("evolution.matheuristic.population.STALLED_WORK", 0)
    monkeypatch.setattr("evolution.matheuristic.population.STALLED_CHILDREN", 2)
    model = sparse(circles(3))
    population = evolved(model, 25)
    assert population.restarts > 1
    assert min(model.values(x)[0] for x in population.snapshot()) == pytest.approx(-15)


def test_the_yardstick_never_crosses_two_individuals(monkeypatch):
    for name in ("recombine", "splice"):
        monkeypatch.setattr(Variation, name, None)
    population = evolved(sparse(ring_colouring(6)), 25, RestartedHeuristics)
    assert population.restarts > 1
    assert population.standing == (0, 0)


def test_probing_and_learning_end_when_the_solve_must_stop():
    problem = Problem()
    b, x = problem.binary("b"), problem.variable("x", 0, 1)
    problem.minimize(x)
    problem.subject_to(x >= b, x + b <= 1)
    model, stopped = sparse(problem), Budget(lambda: 0.0)
    assert probed_domain(model, unlimited())[0].tolist() == [0, 0]
    assert probed_domain(model, stopped)[0].tolist() == [0, 1]
    with pytest.raises(Halted):
        Conflicts(model, model.domain, stopped).learn(np.ones(2))


def test_nothing_beats_a_rival_at_the_least_double():
    model = sparse(circles(1))
    rival = Standing(0.0, float(np.finfo(float).min))
    assert parts(model)[1].optimize(model.domain, np.ones(2), rival, 1.0) == ([], True)
