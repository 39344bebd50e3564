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
    """The population's options; docs/evolution.md describes each. A choice may be given as its string."""

    algorithm: Algorithm = Algorithm.AUTO
    population: int | None = None
    initialization: Initialization = Initialization.HALTON
    bound_handling: BoundHandling = BoundHandling.BOUNCE_BACK
    constraint_rule: ConstraintRule = ConstraintRule.TOTAL
    polish: bool = True
    workers: int = 1
    toolbox: Toolbox | None = None

    # Differential evolution. Left None, it is rand/1 on random bases, and W and CR adapt themselves.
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
