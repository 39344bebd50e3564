"""What a method is, and how its turn at the work is spread over the caller's slices.

A turn is a generator that yields whenever the slice is used up. What it does depends on counts alone, so a
search does the same however the clock cuts it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass
from time import perf_counter
from typing import Any, Protocol, TypeVar

from interval.presolve.flat import FlatModel
from interval.search import Array, BranchAndBound, Frontier, ProvenPoint, Step

Result = TypeVar("Result")
Turn = Generator[None, None, Result]
Notes = dict[str, Any]  # arrays and numbers in nested dictionaries. An empty one may get lost.


class Searching(Protocol):
    def advance(self, seconds: float, nodes: int) -> Step: ...
    def tighten(self, point: ProvenPoint | None) -> None: ...
    def suggest(self, x: Array) -> None: ...
    def frontier(self) -> Frontier: ...
    def resume(self, frontier: Frontier) -> None: ...


class Slice:
    """What is left of the caller's allowance. `nodes` is the total over all slices."""

    def __init__(self) -> None:
        self.nodes = 0
        self.begin(0.0, 0)

    def begin(self, seconds: float, nodes: int) -> None:
        self._deadline, self._last_node = perf_counter() + seconds, self.nodes + nodes
        self.waited = 0.0  # for the GIL

    def allowance(self) -> tuple[float, int]:
        return max(0.0, self._deadline - perf_counter()), self._last_node - self.nodes

    def spend(self, nodes: int) -> Turn[None]:
        self.nodes += nodes
        if min(self.allowance()) <= 0:
            yield

    def run(self, search: Searching | BranchAndBound, done: int, quota: int) -> Turn[Step]:
        """Advances a search that has done so many nodes by `quota` more, or to its end."""
        target = done + quota
        while True:
            (seconds, nodes), started = self.allowance(), perf_counter()
            step = search.advance(seconds, min(nodes, target - done))
            self.waited += max(0.0, perf_counter() - started - step.seconds)
            yield from self.spend(step.nodes - done)
            done = step.nodes
            if step.outcome or done >= target:
                return step


@dataclass(frozen=True, slots=True)
class Goal:
    """A bound of `cutoff` would close the gap. `x` is the incumbent."""

    x: Array | None
    upper_bound: float
    cutoff: float


@dataclass(frozen=True, slots=True)
class Resources:
    """`search` makes a search of a smaller model, given its tolerance and its memory."""

    slice: Slice
    eps_obj: float
    threads: int
    memory_limit: int
    search: Callable[[FlatModel, float, int], Searching]


class Method(ABC):
    """A way to bound the optimum from below. `work` is what it has cost, in nominal microseconds."""

    saved_as: str  # Its key in a checkpoint, which must never change.
    is_exact = False  # it does all that the branch and bound could, which then waits for it

    def __init__(self, model: FlatModel, resources: Resources) -> None:
        self.model = model
        self.resources = resources
        self.lower_bound = -math.inf
        self.work = 0.0

    @abstractmethod
    def is_useful(self, goal: Goal) -> bool:
        """Whether it wants a turn."""

    def may_close(self, goal: Goal) -> bool:
        """False once its bound is known to fall short of the cutoff."""
        return True

    @abstractmethod
    def turn(self, goal: Goal) -> Turn[list[Array]]:
        """Raises the bound. It returns points that may be good, and that have yet to be proven."""

    @abstractmethod
    def save(self) -> Notes: ...

    @abstractmethod
    def restore(self, notes: Notes) -> None:
        """Before the first turn, takes what the same method of the same model has saved."""

    @abstractmethod
    def statistics(self) -> dict[str, Any]: ...


def graph_size(model: FlatModel) -> int:
    return sum(len(model.graph.nodes[node].operands) for node in model.graph.reach(model.roots)) + 1


def node_cost(model: FlatModel) -> float:
    """About how many microseconds the branch and bound spends on a box."""
    return graph_size(model) * (0.4 + (len(model.variables) + len(model.conditions)) / 200)
