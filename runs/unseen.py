"""The default mode beside IbexOpt, from the file to the answer, on problems kept out of all tuning.

    taskset -c 0 python runs/unseen.py BENCHMARKS REFERENCE

BENCHMARKS is the folder benchs/optim of Ibex. Of its continuous problems that the table REFERENCE does not
list, a hash of the name keeps about half aside. `ibexopt` must be on the PATH.
"""

import argparse
import csv
import hashlib
import math
import re
import resource
from pathlib import Path
from statistics import geometric_mean, median
from subprocess import TimeoutExpired
from time import process_time
from typing import NamedTuple

from hybrid import load, solve_hybrid
from hybrid.campaign.peers.ibexopt import solve_text
from hybrid.campaign.record import Answer
from hybrid.options import Settings

LIMIT, OUR_LIMIT, PATIENCE, LEAST_SECONDS = 4.0, 60.0, 10.0, 1e-3
# The rows of the table, by the seconds that IbexOpt takes.
CLASSES = {"over 0.1 s": (0.1, math.inf), "0.01 to 0.1 s": (0.01, 0.1), "under 0.01 s": (-math.inf, 0.01)}
TRIVIAL = "variables x in [0, 1]; minimize x;"


class Row(NamedTuple):
    """CPU seconds of ours and of IbexOpt: with the reading of the file, and as each solver reports them."""

    whole: tuple[float, float]
    reported: tuple[float, float]


def is_kept_aside(path: Path) -> bool:
    """Variants and sizes of one problem mostly go together."""
    family = re.sub(r"(bis|ter|fact|-abs|-\d+)*$", "", path.stem)
    if "unconstrained" in str(path):
        family = family.rstrip("0123456789-_")
    return hashlib.md5(family.encode()).digest()[0] % 2 == 0


def run_ibexopt(text: str) -> tuple[Answer, float]:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    return solve_text(text, Settings(time_limit=LIMIT), seed=1, patience=PATIENCE), used() - before


def measure(path: Path, start_up: float) -> Row | None:
    """None for a problem that IbexOpt does not close."""
    try:
        theirs, their_seconds = run_ibexopt(path.read_text())
    except TimeoutExpired:
        return None
    if theirs.status not in ("optimal", "infeasible"):
        return None
    started = process_time()
    problem = load(path)
    loaded = process_time()
    ours = solve_hybrid(problem, seed=1, time_limit=OUR_LIMIT)
    ended = process_time()
    if ours.status not in ("optimal", "infeasible"):
        print(f"{path}: left open, as {ours.status}")
        ended = loaded + OUR_LIMIT  # giving up early must not count as a win
    if max(ours.lower_bound, theirs.lower_bound) > min(ours.upper_bound, theirs.upper_bound):
        print(f"{path}: CONTRADICTS IbexOpt's {theirs.lower_bound} to {theirs.upper_bound}:\n{ours}")
    return Row((ended - started, their_seconds - start_up), (ended - loaded, theirs.cpu_seconds))


def print_row(label: str, pairs: list[tuple[float, float]]) -> None:
    ratios = [max(theirs, LEAST_SECONDS) / max(ours, LEAST_SECONDS) for ours, theirs in pairs]
    losses = sum(ratio < 1 for ratio in ratios)
    print(f"| {label} | {len(ratios)} | {geometric_mean(ratios):.3g} | {min(ratios):.2g} | {losses} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("benchmarks", type=Path)
    parser.add_argument("reference", type=Path)
    arguments = parser.parse_args()
    with arguments.reference.open(newline="") as file:
        listed = {Path(entry["file"]).name for entry in csv.DictReader(file)}
    paths = {path.name: path for path in sorted(arguments.benchmarks.rglob("*.bch"))}

    solve_hybrid("keane:5")  # the imports
    start_up = median(run_ibexopt(TRIVIAL)[1] for _ in range(9))
    rows = []
    for name, path in paths.items():
        if name in listed or not is_kept_aside(path) or "integer(" in path.read_text():
            continue
        if row := measure(path, start_up):
            rows.append(row)
            print(f"{path.stem:24}", *(f"{each:8.4f}" for each in (*row.whole, *row.reported)), flush=True)
    print(f"\n{len(rows)} problems; IbexOpt starts in {start_up * 1e3:.1f} ms")
    print("| IbexOpt takes | Problems | Times faster | Least | Slower on |\n| --- | --: | --: | --: | --: |")
    for label, (least, most) in CLASSES.items():
        print_row(label, [row.whole for row in rows if least < row.whole[1] <= most])
    print_row("all", [row.whole for row in rows])
    print_row("all, by the times that each solver reports", [row.reported for row in rows])


if __name__ == "__main__":
    main()
