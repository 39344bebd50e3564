"""Proves the minima of docs/benchmarks.md, and writes their files into docs/minima.

    python runs/minima.py [MODEL...]

Each model is timed at the default tolerance, on one thread and without the population. Those with isolated
minimizers are solved again, to 1e-12. `hybrid verify MODEL FILE` accepts the files.
"""

import json
import sys
import time
from pathlib import Path

from hybrid import solve_hybrid

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "minima"
SIZES = {
    "eggholder": (10, 20, 50, 100, 200),
    "rana": (7, 10, 20),
    "michalewicz": (50, 200),
    "sine-envelope": (50,),
}
ISOLATED = ("eggholder:", "rana:", "michalewicz:")
KEPT = ("format_version", "status", "lower_bound", "upper_bound", "maximize", "variables", "x")


def prove(model: str) -> None:
    started = time.process_time()
    result = solve_hybrid(model, mode="interval", threads=1, seed=1)
    seconds = time.process_time() - started
    tiles = result.statistics["structure"][0].get("tiles", 0)
    if model.startswith(ISOLATED):
        result = solve_hybrid(model, mode="interval", seed=1, eps_obj=1e-12)

    whole = result.to_json()
    options = {name: whole["options"][name] for name in ("eps_obj", "eps_eq")}
    record = {"model": Path(model).name, **{name: whole[name] for name in KEPT}, "options": options}
    (FOLDER / f"{Path(model).stem.replace(':', '-')}.json").write_text(json.dumps(record) + "\n")
    print(f"{model}: {result.status} [{result.lower_bound}, {result.upper_bound}]", end=" ")
    print(f"{seconds:.2f} s, {tiles:,} tiles")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for each in sys.argv[1:] or [f"{name}:{size}" for name, sizes in SIZES.items() for size in sizes]:
        prove(each)
