"""L-SHADE, CMA-ES, and the choice among the algorithms."""

import numpy as np
import pytest
from deap import base, tools

from evolution import EvolutionOptions, Population
from evolution.lshade import partners
from evolution.portfolio import Portfolio
from tests.support.landscapes import bowl, evolved, landscape

ROTATION = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0]
BOTH = pytest.mark.parametrize("algorithm", ["l-shade", "cma-es"])


def valley(points):
    """A rotated ellipsoid with the condition 1e8, least at 1."""
    return ((points - 1) @ ROTATION) ** 2 @ np.logspace(0, 8, 8)


def rastrigin(points):
    return np.sum((points - 1) ** 2 + 10 - 10 * np.cos(2 * np.pi * (points - 1)), axis=1)


def least_within(function, evaluations, **options):
    options = EvolutionOptions(evaluations=evaluations, **options)
    population = Population(landscape(function, [(-5, 5)] * 8), options, np.random.default_rng(1))
    while population.evaluations < evaluations:
        population.step()
    return population.standing.value


def test_cma_es_learns_a_narrow_valley_that_differential_evolution_cannot_follow():
    assert least_within(valley, 12_000, algorithm="cma-es") < 1e-8
    assert least_within(valley, 12_000, algorithm="de") > 1


def test_l_shade_shrinks_to_four_individuals_over_its_budget():
    options = EvolutionOptions(algorithm="l-shade", evaluations=20_000)
    population, sizes = Population(landscape(rastrigin, [(-5, 5)] * 8), options, np.random.default_rng(1)), []
    while population.evaluations < 19_990 and not population.converged:
        population.step()
        sizes.append(population.size)
        assert population.size == pytest.approx(144 - 140 * population.evaluations / 20_000, abs=3)
    assert sizes == sorted(sizes, reverse=True)
    assert population.standing.value < 2


@pytest.mark.parametrize("function", [valley, rastrigin])
def test_the_default_solves_what_suits_either(function):
    assert least_within(function, 60_000) < 1e-6


@BOTH
@pytest.mark.parametrize("handling", ["penalty", "saturation", "reinitialization", "bounce-back"])
def test_a_corner_is_reached_within_the_bounds(algorithm, handling):
    def guarded(points):
        assert ((points >= 2) & (points <= 3)).all()
        return bowl(points)

    population = evolved(landscape(guarded, [(2, 3)] * 2), 150, algorithm=algorithm, bound_handling=handling)
    assert population.best == pytest.approx([2, 2], abs=0.01)


@BOTH
@pytest.mark.parametrize("bounds", [[(-np.inf, np.inf)] * 2, [(0, 1e308), (1, 1)], [(-9, 9)]])
def test_huge_fixed_and_lone_variables_are_handled(algorithm, bounds):
    assert evolved(landscape(bowl, bounds), 400, algorithm=algorithm).standing.value < 1e-6


@BOTH
def test_constraints_and_integers_are_heeded(algorithm):
    rule = [lambda x: (x**2).sum(axis=1) - 5]
    disc = landscape(lambda x: x.sum(axis=1), [(-9, 9)] * 2, at_most_zero=rule, integer=[True, False])
    assert evolved(disc, 400, algorithm=algorithm).standing == pytest.approx((0, -3), abs=1e-3)


@BOTH
def test_a_function_defined_nowhere_leads_to_restarts_and_no_point(algorithm):
    population = evolved(landscape(lambda x: np.log(-1 - bowl(x)), [(0, 1)] * 2), 90, algorithm=algorithm)
    assert (population.best, population.restarts > 0) == (None, True)


def test_l_shade_survives_a_thousand_restarts_on_a_plateau():
    plateau = landscape(lambda x: np.zeros(len(x)), [(0, 1)])
    assert evolved(plateau, 2001, algorithm="l-shade").restarts == 1000


def test_l_shade_goes_on_from_the_first_point_that_is_defined():
    values = iter([np.full(4, np.nan), np.array([np.nan, 1.0, np.nan, np.nan])])
    population = evolved(landscape(lambda x: next(values), [(0, 1)]), 1, algorithm="l-shade", population=4)
    assert (population.standing.value, population.converged) == (1, False)


def test_l_shade_draws_every_pair_of_distinct_partners_and_no_other():
    rng = np.random.default_rng(0)
    drawn = {triple for _ in range(300) for triple in zip(range(4), *partners(4, 6, rng), strict=True)}
    assert drawn == {(i, j, k) for i in range(4) for j in range(4) for k in range(6) if i != j != k != i}


def test_cma_es_restarts_with_twice_the_size():
    population = evolved(landscape(bowl, [(-5, 5)] * 3), 0, algorithm="cma-es")
    first = population.size
    while not population.restarts:
        population.step()
    assert (population.size, population.standing.value < 1e-20) == (2 * first, True)


def test_the_holder_of_the_record_gets_most_turns():
    portfolio, turns = Portfolio(EvolutionOptions(), 5), []
    for evaluations in range(0, 3_000_000, 100):
        turns.append(portfolio.choose(evaluations, run_has_ended=False))
        if turns[-1] == "l-shade":
            portfolio.note_record(evaluations)
    shares = [turns.count(name) / len(turns) for name in ("de", "cma-es", "l-shade")]
    assert shares == pytest.approx([1 / 6, 1 / 6, 4 / 6], abs=0.02)


@pytest.mark.parametrize("option", [{"mutation": "rand"}, {"base": "random"}, {"weight": 0.5}, "toolbox"])
def test_what_belongs_to_differential_evolution_selects_it(option):
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxTwoPoint)
    options = EvolutionOptions(**{"toolbox": toolbox} if option == "toolbox" else option)
    assert options.implied_algorithm == "de"
