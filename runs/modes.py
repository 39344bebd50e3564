"""The mode hybrid beside the better of the modes interval and evolution, in equal time, on a mixed set.

    pip install opfunu
    taskset -c 0 python runs/modes.py SECONDS [GROUP...]

The measure is the distance from the best known value, as the median of five seeds. The groups are minlplib,
cec, catalogue and nist. The public problems are read from ../shared.
"""

import argparse
import csv
import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from hybrid import solve_hybrid

SHARED = Path(__file__).resolve().parents[2] / "shared"
MODES, SEEDS = ("hybrid", "interval", "evolution"), range(1, 6)
# Hybrid keeps up if it is at most so many times as far as the better mode, or within this relative distance.
FACTOR, NEAR = 1.5, 1e-6
MINLPLIB_STRIDE = 16
CEC_FUNCTIONS = {10: (6, 11, 17, 23), 30: (1, 9, 19, 20), 50: (4, 8)}


class Case(NamedTuple):
    """`given` are the first arguments of a solve. `best` is the best known value, negated for a maximum."""

    name: str
    given: tuple[Any, ...]
    best: float = math.inf


def minlplib() -> Iterator[Case]:
    folder = SHARED / "problems" / "minlplib"
    with (folder / "instances.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] != "small" and row["best_known"]]
    for row in rows[::MINLPLIB_STRIDE]:
        sign = -1 if row["sense"] == "max" else 1
        yield Case(row["file"], (folder / row["file"],), sign * float(row["best_known"]))


def cec() -> Iterator[Case]:
    from opfunu.cec_based import cec2014

    for dimension, numbers in CEC_FUNCTIONS.items():
        for number in numbers:
            function = getattr(cec2014, f"F{number}2014")(ndim=dimension)
            yield Case(
                f"CEC 2014 F{number}:{dimension}", (function.evaluate, function.bounds), function.f_global
            )


def catalogue() -> Iterator[Case]:
    """The best known value is the best of all runs."""
    for name in ("lennard-jones:13", "lennard-jones:19", "lennard-jones:26", "keane:20", "keane:50"):
        yield Case(name, (name,))


def nist() -> Iterator[Case]:
    sys.path.append(str(SHARED / "cases"))
    from nist import load

    for name in ("ENSO", "Gauss3", "Hahn1", "MGH17"):
        fit = load(name)
        yield Case(name, (fit.squares, fit.bounds), fit.least)


GROUPS: dict[str, Callable[[], Iterator[Case]]] = {
    each.__name__: each for each in (minlplib, cec, catalogue, nist)
}


def minimized_value(case: Case, mode: str, seed: int, seconds: float) -> float:
    endless = {"evolution": {"patience": 10**9}} if mode == "evolution" else {}
    result = solve_hybrid(*case.given, mode=mode, seed=seed, time_limit=seconds, threads=1, **endless)
    return -result.fun if result.maximize else result.fun


def distances(case: Case, seconds: float) -> list[float]:
    """One for each mode, relative to the best known value if that exceeds 1."""
    values = [[minimized_value(case, mode, seed, seconds) for seed in SEEDS] for mode in MODES]
    best = case.best if case.best < math.inf else min(map(min, values))
    return [max(0.0, median(each) - best) / max(1.0, abs(best)) for each in values]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("seconds", type=float)
    parser.add_argument("groups", nargs="*", default=list(GROUPS))
    given = parser.parse_args()
    print(f"| Problem | {' | '.join(MODES)} | Keeps up |\n| --- |{' --: |' * len(MODES)} --- |")
    verdicts = []
    for case in (case for group in given.groups for case in GROUPS[group]()):
        ours, *others = distances(case, given.seconds)
        verdicts.append(ours <= max(FACTOR * min(others), NEAR))
        cells = [case.name, *(f"{each:.2g}" for each in (ours, *others)), "yes" if verdicts[-1] else "no"]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\nHybrid keeps up on {sum(verdicts)} of {len(verdicts)}.")


if __name__ == "__main__":
    main()
