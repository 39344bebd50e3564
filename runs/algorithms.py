"""The population's algorithms beside `cma` and a published L-SHADE, for equal evaluations.

    pip install cma minionpy
    python runs/algorithms.py 2017 10 --seeds 3

The arguments are the year of the CEC suite and the dimension. Each run has 10,000 evaluations for each
variable, and an error below 1e-8 counts as 0, as in the competitions. minionpy supplies the functions and the
L-SHADE.
"""

import argparse
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from statistics import median
from typing import Any

import cma
import minionpy
import numpy as np
from scipy.stats import rankdata

from hybrid import solve_hybrid

EVALUATIONS_PER_VARIABLE, SOLVED, REACH = 10_000, 1e-8, 100.0


class Finished(BaseException):
    pass


class Counted:
    """A function of the suite, which ends the run once it is solved or its evaluations are spent."""

    def __init__(self, year: int, number: int, dimension: int) -> None:
        self._function = getattr(minionpy, f"CEC{year}Functions")(number, dimension)
        self.bounds = [(-REACH, REACH)] * dimension
        self.budget = self._left = EVALUATIONS_PER_VARIABLE * dimension
        self.error = np.inf

    def __call__(self, points: Any) -> Any:
        errors = np.array(self._function(np.asarray(points, dtype=float))) - self._function.f_opt
        self.error = min(self.error, errors[: max(self._left, 0)].min(initial=np.inf))
        self._left -= len(errors)
        if self._left <= 0 or self.error < SOLVED:
            raise Finished
        return errors


def ours(function: Counted, seed: int, algorithm: str) -> None:
    options = {"algorithm": algorithm, "evaluations": function.budget}
    solve_hybrid(lambda x: function([x])[0], function.bounds, mode="evolution", evolution=options, seed=seed)


def ipop_cma(function: Counted, seed: int) -> None:
    """Restarts from random points, each with twice the population."""
    rng, dimension = np.random.default_rng(seed), len(function.bounds)
    size = 4 + int(3 * np.log(dimension))
    while True:
        options = {"bounds": [-REACH, REACH], "popsize": size, "seed": rng.integers(1, 2**31), "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(rng.uniform(-0.8, 0.8, dimension) * REACH, REACH / 2, options)
        while not strategy.stop():
            points = strategy.ask()
            strategy.tell(points, function(points).tolist())
        size *= 2


def published_l_shade(function: Counted, seed: int) -> None:
    def evaluate(points: Any) -> Any:
        with suppress(Finished):
            return function(points).tolist() if function.error >= SOLVED else [0.0] * len(points)
        return [0.0] * len(points)

    options = {"population_size": 18 * len(function.bounds), "x_tol": 0.0}
    minionpy.LSHADE(
        evaluate, function.bounds, maxevals=function.budget, seed=seed, options=options
    ).optimize()


SOLVERS: dict[str, Callable[[Counted, int], None]] = {
    "cma": ipop_cma,
    "L-SHADE": published_l_shade,
    **{name: partial(ours, algorithm=name) for name in ("auto", "de", "l-shade", "cma-es")},
}


def error_of(solver: str, year: int, number: int, dimension: int, seed: int) -> float:
    function = Counted(year, number, dimension)
    with suppress(Finished):
        SOLVERS[solver](function, seed)
    return 0.0 if function.error < SOLVED else float(function.error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("year", type=int, choices=[2014, 2017])
    parser.add_argument("dimension", type=int)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--solvers", nargs="+", choices=list(SOLVERS), default=["auto", "cma", "L-SHADE"])
    given = parser.parse_args()
    print("function", *(f"{name:>10}" for name in given.solvers))
    ranks = []
    # The organizers withdrew the second function of 2017.
    for number in (each for each in range(1, 31) if (given.year, each) != (2017, 2)):
        errors = [
            median(error_of(name, given.year, number, given.dimension, 1 + k) for k in range(given.seeds))
            for name in given.solvers
        ]
        ranks.append(rankdata([float(f"{error:.6g}") for error in errors]))
        print(f"{number:8}", *(f"{error:10.4g}" for error in errors), flush=True)
    print("    rank", *(f"{rank:10.2f}" for rank in np.mean(ranks, axis=0)))


if __name__ == "__main__":
    main()
