"""How many public test functions are traced as they are installed, and whether any is misread.

    pip install asv_runner enoppy opfunu pymoo
    python runs/tracing.py [--scipy FOLDER] [SUITE ...]

FOLDER is `benchmarks` in SciPy's sources, which holds benchmarks/go_benchmark_functions. A function is left
out if it gives two values at one point, or none at any. A trace counts as misread if it parts from its
function at one of POINTS random points, which the tracer has not seen.
"""

import argparse
import importlib
import inspect
import math
import pkgutil
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout, suppress
from functools import partial
from typing import Any

import numpy as np

from hybrid import ModelError
from interval.model import build
from interval.model.bounds import bounded_variable
from interval.model.branches import guard_branches
from interval.model.enclose import enclose
from interval.model.expression import walk
from interval.model.tracing.checks import call
from interval.model.tracing.powers import allow_whole_powers
from interval.model.tracing.term import Term, node_of
from interval.model.tracing.trace import trace

POINTS = 20
# Each case makes a function and its bounds.
Case = Callable[[], tuple[Callable[..., Any], Any]]


def classes(package: str, method: str) -> Iterator[tuple[str, Any]]:
    root = importlib.import_module(package)
    for found in pkgutil.walk_packages(root.__path__, f"{package}."):
        with suppress(ImportError):
            for name, kind in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
                if kind.__module__ == found.name and kind.__name__ == name and hasattr(kind, method):
                    yield f"{found.name.rpartition('.')[2]}.{name}", kind


def with_bounds(method: str, kind: Any) -> tuple[Callable[..., Any], Any]:
    problem = kind()
    return getattr(problem, method), problem.bounds


def of_pymoo(kind: Any) -> tuple[Callable[..., Any], Any]:
    """The objective and the constraints, through the public method."""
    problem = kind()
    if problem.n_obj != 1:
        raise ValueError("it has several objectives")
    return problem.evaluate, np.column_stack([problem.xl, problem.xu])


SUITES = {
    "scipy": ("benchmarks.go_benchmark_functions", "fun", partial(with_bounds, "fun")),
    "enoppy": ("enoppy.paper_based", "evaluate", partial(with_bounds, "evaluate")),
    "opfunu": ("opfunu.name_based", "evaluate", partial(with_bounds, "evaluate")),
    "opfunu-cec": ("opfunu.cec_based", "evaluate", partial(with_bounds, "evaluate")),
    "pymoo": ("pymoo.problems.single", "evaluate", of_pymoo),
}


def values_at(function: Callable[..., Any], point: Any) -> list[float] | None:
    try:
        return [float(value) for value in call(function, (), point)]
    except Exception:
        return None


def verdict(case: Case) -> tuple[str, str]:
    try:
        function, bounds = case()
        lower, upper = np.array(bounds, dtype=float).T
        points = np.random.default_rng(1).uniform(lower, upper, (POINTS, len(lower)))
    except (Exception, SystemExit):
        return "left out", ""
    expected = [values_at(function, point) for point in points]
    if not any(expected) or repr(expected) != repr([values_at(function, point) for point in points]):
        return "left out", ""
    variables = [bounded_variable("x", *pair) for pair in zip(lower, upper, strict=True)]
    try:
        entries = trace(
            function, (), variables, [Term(build.variable(k)) for k in range(len(lower))], math.inf
        )
    except ModelError as error:
        return "refused", str(error)
    roots = guard_branches(allow_whole_powers([node_of(entry) for entry in entries], variables))
    nodes = list(walk(roots))
    for point, values in zip(points, expected, strict=True):
        found = enclose(nodes, point.tolist())
        for root, value in zip(roots, values or [math.nan] * len(roots), strict=True):
            slack = 1e-7 * (1 + abs(value))
            agrees = root in found and found[root].lo - slack <= value <= found[root].hi + slack
            if not agrees and (math.isfinite(value) or (values is None and root in found)):
                return "misread", f"{value} and {found.get(root)} at {point}"
    return "traced", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suites", nargs="*", default=list(SUITES), metavar="SUITE")
    parser.add_argument("--scipy", default=".", metavar="FOLDER")
    options = parser.parse_args()
    sys.path.append(options.scipy)
    warnings.simplefilter("ignore")
    for suite in options.suites:
        package, method, make = SUITES[suite]
        counts, started = Counter[str](), time.process_time()
        for name, kind in classes(package, method):
            with redirect_stdout(None):
                outcome, reason = verdict(partial(make, kind))
            counts[outcome] += 1
            if reason:
                print(f"  {name} is {outcome}: {reason}", flush=True)
        summary = ", ".join(f"{counts[each]} {each}" for each in ("traced", "refused", "misread", "left out"))
        print(f"{suite}: {summary}, in {time.process_time() - started:.0f} s of CPU time", flush=True)


if __name__ == "__main__":
    main()
