"""DEAP's operators for single individuals (`select`, `mutate`, `mate`), applied to a population's array."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from deap.base import Fitness
from numpy.random import Generator

from evolution.deap_tools import NEED_TWO_GENES, Operator, name_in_deap
from evolution.landscape import LARGEST_GENE, Array, Indices, Landscape


class Merit(Fitness):  # type: ignore[misc]
    """A rank: the worst individual has 1. Being positive and maximized, it suits roulette selection too."""

    weights = (1.0,)
    crowding_dist = 0.0  # `selTournamentDCD` reads it for a tie


class Individual(list[float]):
    """A list, since DEAP's crossovers swap slices, which on an array are views and would be overwritten.

    `strategy` holds the step sizes that the operators of evolution strategies expect.
    """

    def __init__(self, genes: Iterable[float] = (), strategy: Iterable[float] = (), row: int = 0) -> None:
        super().__init__(genes)
        self.strategy = list(strategy)
        self.row = row
        self.fitness = Merit()


class Adapter:
    """Gives one operator, registered as `alias`, the arguments and results of an operator on arrays."""

    def __init__(
        self, alias: str, operator: Operator, landscape: Landscape, confine: Callable[..., Array]
    ) -> None:
        self._name = name_in_deap(operator)
        self._place = f"evolution.toolbox.{alias}" + (f" ({self._name})" if self._name else "")
        self._confine = confine
        self._domain = np.clip(landscape.domain, -LARGEST_GENE, LARGEST_GENE)
        self._low, self._high = self._domain.T
        self._operator = operator
        self._is_idle = len(self._domain) == 1 and self._name in NEED_TWO_GENES
        if self._name is not None:
            self._fit_keywords(getattr(operator, "keywords", {}))
        is_zero_one = landscape.integer & (self._low > -1) & (self._high < 2)
        if self._name == "mutFlipBit" and not is_zero_one.all():
            raise ValueError(
                f"{self._place} flips bits, and not every variable is an integer from 0 to 1. "
                "Use mutUniformInt for integers, and mutGaussian or mutPolynomialBounded for reals."
            )

    def select(self, points: Array, order: Indices, rng: Generator) -> Indices:
        size = len(points)
        individuals = self._individuals(points, _spread(points))
        for rank, row in enumerate(order.tolist()):
            individuals[row].fitness.values = (size - rank,)
        if self._name == "selTournamentDCD":  # it takes them four at a time
            individuals += individuals[: -size % 4]
        chosen = self._call(individuals, len(individuals))
        try:
            rows = [each.row for each in chosen]
        except (AttributeError, TypeError):
            rows = []
        if not rows:
            raise ValueError(f"{self._place} must return a list of the individuals that it gets.")
        return np.resize(np.array(rows, dtype=np.intp), size)

    def mutate(self, points: Array, bases: Indices, order: Indices, weight: Array, rng: Generator) -> Array:
        parents = self._within_bounds(points[bases])
        if self._is_idle:
            return parents
        if self._name == "mutFlipBit":  # it takes any gene but 0 for a 1
            parents = np.rint(parents)
        broods = [self._call(each) for each in self._individuals(parents, _spread(points))]
        return self._first_children(broods, parents)

    def mate(self, points: Array, donors: Array, rate: Array, rng: Generator) -> Array:
        if self._is_idle:
            return donors
        parents, steps = self._within_bounds(points), _spread(points)
        # Confining them first keeps the chosen `bound_handling` in force.
        donors = self._within_bounds(self._confine(donors, parents, self._domain, rng))
        broods = list(map(self._call, self._individuals(parents, steps), self._individuals(donors, steps)))
        return self._first_children(broods, parents)

    def _fit_keywords(self, keywords: dict[str, Any]) -> None:
        """DEAP takes an array for one number, and its bounded operators divide by `up - low`."""
        lists = {key: value.tolist() for key, value in keywords.items() if isinstance(value, np.ndarray)}
        if self._name in ("mutPolynomialBounded", "cxSimulatedBinaryBounded") and {"low", "up"} <= {
            *keywords
        }:
            low, up = (self._for_each_variable(key, keywords[key]) for key in ("low", "up"))
            if not (low <= up).all():
                raise ValueError(f"{self._place} needs low <= up.")
            self._low, self._high = low, up
            lists |= {"low": low.tolist(), "up": np.maximum(up, np.nextafter(low, np.inf)).tolist()}
        self._operator = partial(self._operator, **lists)

    def _for_each_variable(self, key: str, value: Any) -> Array:
        count = len(self._domain)
        numbers = np.clip(np.asarray(value, dtype=float), -LARGEST_GENE, LARGEST_GENE)
        if numbers.ndim and len(numbers) < count:
            raise ValueError(f"{self._place} has {len(numbers)} values in {key}, for {count} variables.")
        return np.resize(numbers, count)

    def _within_bounds(self, genes: Array) -> Array:
        """From a parent outside its bounds, a bounded operator computes a complex number."""
        return np.clip(genes, self._low, self._high)

    @staticmethod
    def _individuals(genes: Array, steps: list[float]) -> list[Individual]:
        return [Individual(each, steps, row) for row, each in enumerate(genes.tolist())]

    def _call(self, *arguments: Any) -> Any:
        try:
            return self._operator(*arguments)
        except Exception as error:
            if self._name is None:  # the user's own code, whose error is the clearest
                raise
            raise ValueError(f"{self._place} fails: {type(error).__name__}: {error}") from error

    def _first_children(self, broods: list[Any], parents: Array) -> Array:
        try:
            children = np.array([brood[0] for brood in broods], dtype=float)
        except (TypeError, ValueError, LookupError):
            children = np.empty(0)
        if children.shape != parents.shape:
            raise ValueError(
                f"{self._place} must return a tuple of individuals, each with {parents.shape[1]} real genes."
            )
        return np.where(np.isfinite(children), children, parents)


def _spread(points: Array) -> list[float]:
    """The mean deviation of each variable. As a step size, it shrinks as the population converges."""
    spread: list[float] = np.abs(points - points.mean(axis=0)).mean(axis=0).tolist()
    return spread
