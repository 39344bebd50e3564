"""Every operator of `deap.tools` either drives a population, or is refused with its reason."""

import random

import numpy as np
import pytest
from deap import base, gp, tools

from evolution import EvolutionOptions
from tests.support.landscapes import bowl, evolved, landscape

BOUNDED = {"eta": 2.5, "low": -3, "up": 3}
WORKING = {
    "cxBlend": {"alpha": 0.5},
    "cxESBlend": {"alpha": 0.5},
    "cxESTwoPoint": {},
    "cxOnePoint": {},
    "cxSimulatedBinary": {"eta": 2.5},
    "cxSimulatedBinaryBounded": BOUNDED,
    "cxTwoPoint": {},
    "cxUniform": {"indpb": 0.5},
    "mutESLogNormal": {"c": 1, "indpb": 0.5},
    "mutGaussian": {"mu": 0, "sigma": np.full(3, 0.3), "indpb": 0.5},
    "mutPolynomialBounded": BOUNDED | {"indpb": 0.5},
    "mutUniformInt": {"low": -3, "up": 3, "indpb": 0.5},
    "selAutomaticEpsilonLexicase": {},
    "selBest": {},
    "selDoubleTournament": {"fitness_size": 2, "parsimony_size": 1.4, "fitness_first": True},
    "selEpsilonLexicase": {"epsilon": 3},
    "selLexicase": {},
    "selNSGA2": {},
    "selRandom": {},
    "selRoulette": {},
    "selSPEA2": {},
    "selStochasticUniversalSampling": {},
    "selTournament": {"tournsize": 2},
    "selTournamentDCD": {},
    "selWorst": {},
}
ALIASES = {"cx": "mate", "mu": "mutate", "se": "select"}
BOWL = landscape(bowl, [(-3, 3)] * 3)


@pytest.fixture(autouse=True)
def seeded():
    random.seed(1)


def holding(alias, operator, **keywords):
    toolbox = base.Toolbox()
    toolbox.register(alias, operator, **keywords)
    return toolbox


@pytest.mark.parametrize("variables", [1, 3])
@pytest.mark.parametrize("name", WORKING)
def test_an_operator_for_real_genes_reaches_the_bottom_of_a_bowl(name, variables):
    toolbox = holding(ALIASES[name[:2]], getattr(tools, name), **WORKING[name])
    population = evolved(landscape(bowl, [(-3, 3)] * variables), 40, toolbox=toolbox, population=18)
    assert population.standing.value < 0.02 * variables


@pytest.mark.parametrize("bound_handling", ["penalty", "bounce-back"])
@pytest.mark.parametrize("alias", ["mate", "mutate"])
def test_a_users_operator_gets_parents_within_the_bounds(alias, bound_handling):
    seen = []

    def far_away(*parents):
        seen.extend(np.ravel(parents))
        del parents[0].fitness.values
        return (type(parents[0])(gene + random.gauss(0, 3) for gene in parents[0]),)

    slope = landscape(lambda x: x.sum(axis=1), [(0, 2)] * 2, integer=[True, False])
    evolved(slope, 5, toolbox=holding(alias, far_away), bound_handling=bound_handling)
    assert 0 <= min(seen) < max(seen) <= 2


def test_an_operators_own_bounds_may_be_arrays_that_are_narrower_or_fix_a_variable():
    own = {"eta": 2.5, "low": np.array([0.0, 1, 0]), "up": np.array([2.0, 1, np.inf])}
    toolbox = holding("mate", tools.cxSimulatedBinaryBounded, **own)
    toolbox.register("mutate", tools.mutPolynomialBounded, indpb=0.5, **own)
    assert evolved(BOWL, 40, toolbox=toolbox).standing.value < 0.01


def test_bits_are_flipped_both_ways_and_only_bits():
    toolbox = holding("mutate", tools.mutFlipBit, indpb=0.05)
    ones = landscape(bowl, [(0, 1)] * 30, integer=[True] * 30)
    assert evolved(ones, 60, toolbox=toolbox, population=20).standing.value == 0
    with pytest.raises(ValueError, match=r"mutate \(mutFlipBit\) flips bits"):
        evolved(BOWL, 1, toolbox=toolbox)


@pytest.mark.parametrize(
    ("alias", "operator", "cause"),
    [
        ("mate", tools.cxOrdered, "cxOrdered is for permutations"),
        ("mate", tools.cxPartialyMatched, "is for permutations"),
        ("mate", tools.cxUniformPartialyMatched, "is for permutations"),
        ("mate", tools.cxMessyOnePoint, "changes the number of genes"),
        ("mate", gp.cxOnePoint, "is for trees"),
        ("mate", tools.mutGaussian, "mutGaussian does not mate"),
        ("select", tools.selNSGA3, "several objectives"),
        ("cross", tools.cxBlend, "Register it as select, mutate or mate"),
    ],
)
def test_an_operator_for_other_genes_is_refused_at_once(alias, operator, cause):
    with pytest.raises(ValueError, match=cause):
        EvolutionOptions(toolbox=holding(alias, operator))


@pytest.mark.parametrize(
    ("toolbox", "cause"),
    [
        (holding("mate", tools.cxBlend), r"mate \(cxBlend\) fails: .*alpha"),
        (holding("mate", tools.cxSimulatedBinaryBounded, eta=2, low=[0], up=1), "1 values in low, for 3"),
        (holding("mutate", lambda individual: individual), "must return a tuple of individuals"),
        (holding("select", lambda individuals, k: range(k)), "must return a list of the individuals"),
    ],
)
def test_a_faulty_operator_is_named(toolbox, cause):
    with pytest.raises(ValueError, match=cause):
        evolved(BOWL, 1, toolbox=toolbox)
