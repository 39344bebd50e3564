"""The tables of runs/minlplib.toml: points, values, bounds and closed gaps, by the size of the instance.

    python runs/minlplib.py INSTANCES.csv minlplib.out [MORE.out ...]

INSTANCES.csv has the columns file, set, sense and best_known. Distances are relative to max(1, |best_known|).
"""

import argparse
import csv
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hybrid.campaign.folder import Folder
from hybrid.campaign.record import Answer

NEAR_VALUE, NEAR_BOUND, SAME_VALUE = 1e-4, 0.1, 1e-6
# A run has overrun if it is later than this share of its limit, and these seconds.
OVERRUN_SHARE, OVERRUN_SECONDS = 1.05, 1.0
BIG = ("medium", "large")


class Run(NamedTuple):
    """`excess` and `shortfall` are how far its point and its bound are from the best known value."""

    size: str
    answer: Answer
    excess: float
    shortfall: float


MEASURES: list[tuple[str, tuple[str, ...], Callable[[Run], bool]]] = [
    ("a feasible point", BIG, lambda run: run.excess < math.inf),
    ("a value within 1e-4 of the best known", BIG, lambda run: run.excess <= NEAR_VALUE),
    ("a bound within 10% of that value", BIG, lambda run: run.shortfall <= NEAR_BOUND),
    *(("closed", (size,), lambda run: run.answer.closed) for size in ("small", *BIG)),
]


def read_runs(table: Path, folders: list[Path]) -> dict[str, dict[str, Run]]:
    """By config and instance. It prints whatever looks like a fault."""
    with table.open(newline="") as file:
        instances = {row["file"]: row for row in csv.DictReader(file)}
    runs: dict[str, dict[str, Run]] = {}
    for folder in map(Folder, folders):
        for record in folder.records(folder.plan()):
            row, answer = instances[record.problem], record.answer
            best, sign = float(row["best_known"] or "nan"), -1 if row["sense"] == "max" else 1
            bound, scale = answer.upper_bound if sign < 0 else answer.lower_bound, max(1.0, abs(best))
            excess = math.inf if answer.fun is None else sign * (answer.fun - best) / scale
            run = Run(row["set"], answer, excess, sign * (best - bound) / scale)
            runs.setdefault(record.config, {})[record.problem] = run
            is_late = answer.seconds > OVERRUN_SHARE * record.options["time_limit"] + OVERRUN_SECONDS
            if answer.failed or is_late or (answer.proven and run.shortfall < -NEAR_VALUE):
                print(f"Look at {record}: bound {bound:.9g}, best known {best:.9g}")
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instances", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    given = parser.parse_args()
    runs = read_runs(given.instances, given.folders)
    print(f"| Instances | | {' | '.join(runs)} |\n| --- | --- |{' --: |' * len(runs)}")
    for label, sizes, holds in MEASURES:
        chosen = [[run for run in each.values() if run.size in sizes] for each in runs.values()]
        counts = [f"{sum(map(holds, each))} of {len(each)}" for each in chosen]
        print(f"| {', '.join(sizes)} | {label} | {' | '.join(counts)} |")

    ours = runs.pop("hybrid", {})
    for config, theirs in runs.items():
        pairs = {name.removesuffix(".nl"): (ours[name], theirs[name]) for name in ours if name in theirs}
        big = [(a, b) for a, b in pairs.values() if a.size in BIG]
        better = sum(a.excess < b.excess - SAME_VALUE for a, b in big)
        worse = sum(b.excess < a.excess - SAME_VALUE for a, b in big)
        print(f"\nBeside {config}, on {len(big)} instances, hybrid has the better point on {better}, and")
        print(f"the worse on {worse}.")
        print("Only that closes:", *(k for k, (a, b) in pairs.items() if b.answer.closed > a.answer.closed))
        print(
            "Only that has a point:", *(k for k, (a, b) in pairs.items() if b.excess < a.excess == math.inf)
        )


if __name__ == "__main__":
    main()
