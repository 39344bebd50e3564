"""What a user may choose about the population."""

from dataclasses import dataclass, fields
from enum import StrEnum
from functools import partial

from deap.base import Toolbox

from evolution.deap_tools import refuse_misfit
from option_checks import (
    Check,
    check_fields,
    choice,
    finite,
    flag,
    fraction,
    optional,
    positive,
    whole,
)


class Algorithm(StrEnum):
    AUTO = "auto"
    DE = "de"
    PSO = "pso"
    L_SHADE = "l-shade"
    CMA_ES = "cma-es"


class Mutation(StrEnum):
    RAND = "rand"
    BEST = "best"
    CURRENT_TO_PBEST = "current-to-pbest"


class Base(StrEnum):
    RANDOM = "random"
    PERMUTATION = "permutation"
    OFFSET = "offset"


class Neighbourhood(StrEnum):
    GLOBAL = "global"
    LOCAL = "local"


class BoundHandling(StrEnum):
    PENALTY = "penalty"
    SATURATION = "saturation"
    REINITIALIZATION = "reinitialization"
    BOUNCE_BACK = "bounce-back"


class ConstraintRule(StrEnum):
    TOTAL = "total"
    DOMINANCE = "dominance"


class Initialization(StrEnum):
    HALTON = "halton"
    LATIN = "latin"
    UNIFORM = "uniform"


# The names under which a user's toolbox may hold operators.
OPERATORS = {
    Algorithm.DE: {"sample", "confine", "pick_bases", "make_donors", "cross", "select", "mutate", "mate"},
    Algorithm.PSO: {"sample", "confine", "pick_guides"},
    Algorithm.L_SHADE: {"sample", "confine"},
    Algorithm.CMA_ES: {"sample", "confine"},
}
# The options that only one algorithm has, and those that only the algorithms which sample have.
OWN_OPTIONS = {
    Algorithm.DE: {"mutation", "base", "weight", "crossover_rate"},
    Algorithm.PSO: {"neighbourhood", "neighbours", "inertia", "attraction"},
}
SAMPLING_OPTIONS = {"initialization", "bound_handling", "constraint_rule", "polish", "toolbox"}


@dataclass(frozen=True, slots=True, kw_only=True)
class EvolutionOptions:
    """The options of the population, which looks for good points. No choice can make a bound false.

    A choice is given as its string, as in `EvolutionOptions(algorithm="pso")`.

    Attributes:
        algorithm: "de" (differential evolution), "l-shade", "cma-es" or "pso" (a particle swarm). With
            "auto", the problem decides, unless an option of one algorithm is set.
        population: the number of individuals. By default the algorithm chooses it.
        initialization: how the first individuals are spread: "halton", "latin" or "uniform".
        bound_handling: what becomes of a trial point outside the bounds: "bounce-back", "penalty",
            "saturation" or "reinitialization".
        constraint_rule: which of two infeasible points wins. With "total", it is the one with the lower total
            violation. With "dominance", a trial must violate no constraint more than its rival.
        polish: refine good individuals with a local solver.
        workers: in the mode "evolution", the joblib workers that share the calls of a slow function.
        toolbox: a DEAP `Toolbox` with your own operators.
        mutation: for "de": "rand" (the default), "best" or "current-to-pbest".
        base: for "de", how "rand" picks its base vectors: "random" (the default), "permutation" or "offset".
        weight: for "de", the factor on a difference of two individuals. By default it adapts itself.
        crossover_rate: for "de", the chance that a variable comes from the mutant. By default it adapts
            itself.
        neighbourhood: for "pso", whom a particle follows: the best of its "local" neighbours on a ring, or
            the "global" best.
        neighbours: for "pso", how many neighbours it has on either side.
        inertia: for "pso", the share of its velocity that a particle keeps.
        attraction: for "pso", the strength of the pull towards the best points.
        generations: stop after so many generations. In the mode "hybrid", this rule and the next three stop
            only the population.
        evaluations: stop after about so many evaluations.
        patience: stop after so many generations without progress.
        target: stop at a feasible value that is this good.
    """

    algorithm: Algorithm = Algorithm.AUTO
    population: int | None = None
    initialization: Initialization = Initialization.HALTON
    bound_handling: BoundHandling = BoundHandling.BOUNCE_BACK
    constraint_rule: ConstraintRule = ConstraintRule.TOTAL
    polish: bool = True
    workers: int = 1
    toolbox: Toolbox | None = None

    # Differential evolution.
    mutation: Mutation | None = None
    base: Base | None = None
    weight: float | None = None
    crossover_rate: float | None = None

    # Particle swarm.
    neighbourhood: Neighbourhood = Neighbourhood.LOCAL
    neighbours: int = 1
    inertia: float = 0.72
    attraction: float = 1.49

    # Stop rules.
    generations: int | None = None
    evaluations: int | None = None
    patience: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, _CHECKS, prefix="evolution.")
        if self.toolbox is not None and not isinstance(self.toolbox, Toolbox):
            raise ValueError(f"evolution.toolbox must be a deap.base.Toolbox, not {self.toolbox!r}.")
        algorithm = self.implied_algorithm or Algorithm.DE
        if unused := set(self.own_operators) - OPERATORS[algorithm]:
            raise ValueError(
                f"evolution.toolbox registers {', '.join(sorted(unused))}, which {algorithm} never "
                f"calls. Its operators are {', '.join(sorted(OPERATORS[algorithm]))}."
            )
        for name in self.own_operators:
            refuse_misfit(name, getattr(self.toolbox, name))

    @property
    def implied_algorithm(self) -> Algorithm | None:
        """The one that is named, or that another option belongs to. None leaves the choice to the problem."""
        if self.algorithm is not Algorithm.AUTO:
            return self.algorithm
        given, operators = self._given(), set(self.own_operators)
        for algorithm, other in ((Algorithm.DE, Algorithm.PSO), (Algorithm.PSO, Algorithm.DE)):
            if given & OWN_OPTIONS[algorithm] or operators & (OPERATORS[algorithm] - OPERATORS[other]):
                return algorithm
        return Algorithm.DE if operators else None

    @property
    def asks_for_sampling(self) -> bool:
        """Whether an option is set that only a population of plain points can heed."""
        return self.implied_algorithm is not None or bool(self._given() & SAMPLING_OPTIONS)

    @property
    def own_operators(self) -> list[str]:
        """The names that the user has registered in `toolbox`."""
        return [] if self.toolbox is None else sorted(vars(self.toolbox).keys() - vars(Toolbox()).keys())

    def _given(self) -> set[str]:
        return {each.name for each in fields(self) if getattr(self, each.name) != each.default}


_CHECKS: dict[str, Check] = {
    "algorithm": partial(choice, choices=Algorithm),
    "population": optional(partial(whole, least=4, most=10**6)),  # rand/1 needs three other individuals
    "initialization": partial(choice, choices=Initialization),
    "bound_handling": partial(choice, choices=BoundHandling),
    "constraint_rule": partial(choice, choices=ConstraintRule),
    "polish": flag,
    "workers": whole,
    "mutation": optional(partial(choice, choices=Mutation)),
    "base": optional(partial(choice, choices=Base)),
    "weight": optional(positive),
    "crossover_rate": optional(fraction),
    "neighbourhood": partial(choice, choices=Neighbourhood),
    "neighbours": whole,
    "inertia": fraction,
    "attraction": positive,
    "generations": optional(whole),
    "evaluations": optional(whole),
    "patience": optional(whole),
    "target": optional(finite),
}
