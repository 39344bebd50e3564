"""What crossover and selection add on large constrained models, beside the same heuristics restarted.

    python runs/breeding.py SECONDS MODEL...

Each model is solved twice in the mode evolution, for SECONDS each.
"""

import argparse
import math
from collections import Counter

from hybrid import solve_hybrid
from hybrid.cooperation import matheuristic

# Two values are the same within this relative distance.
TOLERANCE = 1e-6


def minimized_value(model: str, seconds: float, seed: int, breeds: bool) -> float:
    matheuristic.BREEDS = breeds
    result = solve_hybrid(
        model, mode="evolution", evolution={"patience": 10**9}, time_limit=seconds, seed=seed
    )
    return -result.fun if result.maximize else result.fun


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    verdicts: Counter[str] = Counter()
    for model in arguments.models:
        bred, restarted = (
            minimized_value(model, arguments.seconds, arguments.seed, each) for each in (True, False)
        )
        is_same = math.isclose(bred, restarted, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        verdict = "the same" if is_same else "better" if bred < restarted else "worse"
        verdicts[verdict] += 1
        print(f"{model} {bred:.10g} {restarted:.10g} {verdict}", flush=True)
    print(", ".join(f"{verdict} on {count}" for verdict, count in verdicts.most_common()))


if __name__ == "__main__":
    main()
