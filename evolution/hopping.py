"""Basin hopping beside the generations: kick the best individual, and let a local solver take it down."""

from collections.abc import Callable

from evolution.landscape import Array
from evolution.population import Population

# Generations between two hops, and about as many as one costs.
PERIOD = 4
# A run that takes no immigrants cannot build on the hops, and has one only after this many generations.
LONG_PERIOD = 32
# Where algorithms take turns, a hop counts as one generation for each so many variables, up to a ceiling.
# That is about its cost, since the local solver's second derivatives take a pass over the function for each
# variable.
VARIABLES_PER_GENERATION, HIGHEST_COST = 3, 12


class Hopper:
    """`descend` is a local solver that is quick enough to run this often. It returns None where it fails."""

    def __init__(self, population: Population, descend: Callable[[Array], Array | None]) -> None:
        self._population = population
        self._descend = descend
        self._due = 0
        self._settled = b""  # the best individual, once a descent has started there
        self.landings = 0

    def is_due(self) -> bool:
        return self._population.generations >= self._due

    def hop(self) -> Array | None:
        """The point reached, which has challenged the worst individual. It is nearly feasible."""
        population = self._population
        self._due = population.generations + (PERIOD if population.takes_immigrants else LONG_PERIOD)
        best = population.points[0]
        population.shorten_turn(min(len(best) / VARIABLES_PER_GENERATION, HIGHEST_COST))
        start = population.kicked(best) if best.tobytes() == self._settled else best
        self._settled = best.tobytes()
        if (landing := self._descend(start)) is not None:
            self.landings += 1
            population.welcome(landing[None])
        return landing
