"""Time and memory of the sparse search as a model grows. Each solve has a process of its own.

python runs/scale.py
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from hybrid import Problem, solve_hybrid


def covering(n: int) -> Problem:
    """A linear program with three entries in each of its n rows."""
    rng, problem = np.random.default_rng(0), Problem()
    x = problem.variable("x", 0, 10, shape=n)
    a, b, c = rng.uniform(0.5, 2, (3, n - 4))
    problem.subject_to(a * x[:-4] + b * x[1:-3] + c * x[4:] >= 3)
    problem.minimize(rng.uniform(1, 2, n) @ x)
    return problem


def smoothing(n: int) -> Problem:
    """The nearest series whose steps are short: a convex quadratic program."""
    rng, problem = np.random.default_rng(0), Problem()
    x = problem.variable("x", -5, 5, shape=n)
    problem.subject_to(x[1::2] - x[::2] <= 0.1)
    problem.minimize(np.sum((x - rng.normal(size=n)) ** 2))
    return problem


def measure(name: str, n: int) -> str:
    problem = {"covering": covering, "smoothing": smoothing}[name](n)
    started = time.process_time()
    result = solve_hybrid(problem, mode="interval", threads=1, eps_obj=1e-6, time_limit=120)
    seconds, megabytes = (
        time.process_time() - started,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )
    return f"| {name} | {n:,} | {result.status} | {seconds:.2g} | {megabytes:.0f} |"


if __name__ == "__main__":
    print("| Model | Variables | Status | CPU seconds | Peak MB |\n| --- | --- | --- | --- | --- |")
    for name in ("covering", "smoothing"):
        for size in (500, 5_000, 50_000):
            with ProcessPoolExecutor(1) as process:
                print(process.submit(measure, name, size).result(), flush=True)
