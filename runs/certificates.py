"""Writes and checks certificates at a gap of 1e-6, and prints their sizes and times.

    python runs/certificates.py classic PROBLEMS    # the sets quick, paper and medium of reference.csv
    python runs/certificates.py minlplib PROBLEMS   # those of minlplib/ that the solver closes in 5 s
    python runs/certificates.py eggholder:10 michalewicz:50 MODEL...

All times are CPU seconds of one core. The time to write includes reading and solving.
"""

import argparse
import csv
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import process_time
from typing import NamedTuple

from hybrid import solve_hybrid, verify
from hybrid.certification import countdown
from hybrid.certification.write import certify
from hybrid.inputs.load import build_model

GAP = 1e-6


class Row(NamedTuple):
    name: str
    outcome: str
    gap: float = math.nan
    boxes: int = 0
    megabytes: float = 0.0
    writing: float = 0.0
    checking: float = 0.0


def models(words: list[str]) -> Iterator[str]:
    match words:
        case ["classic", folder]:
            with Path(folder, "reference.csv").open() as file:
                rows = [row for row in csv.DictReader(file) if row["set"] in ("quick", "paper", "medium")]
            yield from (str(Path(folder, row["file"])) for row in rows)
        case ["minlplib", folder]:
            yield from map(str, sorted(Path(folder, "minlplib").glob("*.nl")))
        case _:
            yield from words


def measure(name: str, solving: float, seconds: float, path: Path) -> Row:
    started, label = process_time(), Path(name).stem
    model = build_model(name)
    result = solve_hybrid(
        model, eps_obj=GAP, seed=1, deterministic=True, callback=lambda _: process_time() - started > solving
    )
    if result.status not in ("optimal", "infeasible"):
        return Row(label, "unsolved")
    result = certify(model, result, path, countdown(seconds, process_time() - started, process_time))
    written = process_time()
    report = verify(name, path)
    checking, facts = process_time() - written, result.statistics["certificate"]
    gap = 0.0 if report.lower_bound == report.upper_bound else report.upper_bound - report.lower_bound
    gap /= 1 if result.x is None else max(1, abs(result.fun))
    outcome = "REFUSED" if not report else "certified" if gap <= GAP and checking <= seconds else "short"
    return Row(label, outcome, gap, facts["boxes"], facts["bytes"] / 1e6, written - started, checking)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="+")
    parser.add_argument("--seconds", type=float, default=60, help="to write, and to check")
    parser.add_argument("--solving", type=float, default=5, help="of those, for the solver")
    arguments, rows = parser.parse_args(), []
    print(*Row._fields, sep="\t")
    with tempfile.TemporaryDirectory() as folder:
        for name in models(arguments.words):
            rows.append(
                row := measure(name, arguments.solving, arguments.seconds, Path(folder, "proof.jsonl"))
            )
            print(*(f"{each:.3g}" if isinstance(each, float) else each for each in row), sep="\t", flush=True)
    good = [row for row in rows if row.outcome == "certified"]
    print(
        f"{len(good)} certified, of {sum(row.outcome != 'unsolved' for row in rows)} solved, of {len(rows)}"
    )
    for field in Row._fields[3:] if good else ():
        values = [getattr(row, field) for row in good]
        print(f"{field}: median {median(values):.3g}, most {max(values):.3g}")


if __name__ == "__main__":
    main()
