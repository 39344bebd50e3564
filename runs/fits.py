"""The tables under "Fits" in docs/benchmarks.md, as Markdown.

    python runs/fits.py nist [NAME...]    NIST's regressions, beside SciPy's curve_fit, SCIP and IbexOpt
    python runs/fits.py diode             the double-diode solar cell
    python runs/fits.py points COUNT      a decay through so many points, with time and memory

Each solver has one search thread, and aims at a relative gap of 1e-6 with no absolute one. `ibexopt` must be
on the PATH. The data are read from ../shared.
"""

import argparse
import math
import re
import resource
import subprocess
import sys
import warnings
from collections import Counter
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

from hybrid import Progress, Result, solve_hybrid
from hybrid.campaign.peers.ibexopt import solve_text
from hybrid.campaign.solvers import absence
from hybrid.inputs.load import build_model
from hybrid.options import Settings
from interval.model.expression import Expression, walk
from interval.model.model import Model

SHARED = Path(__file__).resolve().parents[2] / "shared"
GAP = 1e-6
# A peer has the fit when its sum is within this share of the certified one.
NEAR = 1e-4
# The certified sums have 11 digits, and that of Lanczos1 is rounding noise of about this size.
NOISE = 1e-26
MINIBEX = {
    **{name: name + "({0})" for name in ("sqrt", "exp", "sin", "cos", "atan")},
    **{"sub": "({0} - {1})", "neg": "(-{0})", "mul": "({0} * {1})", "div": "({0} / {1})", "log": "ln({0})"},
    **{"pown": "({0}^({n}))", "powr": "exp({n.lo!r} * ln({0}))", "pow": "exp({1} * ln({0}))"},
}
# The parameters of terms that may change places, which the certified values have in one order.
LIKE_TERMS = {
    "Lanczos": [(0, 1), (2, 3), (4, 5)],
    "Gauss": [(2, 3, 4), (5, 6, 7)],
    "ENSO": [(4, 3, 5), (7, 6, 8)],
}


def timed(objective: Any, bounds: Any, limit: float, right: float) -> tuple[Result, float, float | None]:
    """The result, its CPU seconds, and those after which its value was within the gap of the right one."""
    start, reached = process_time(), None

    def is_late(now: Progress) -> bool:
        nonlocal reached
        if reached is None and now.upper_bound <= right * (1 + GAP) + NOISE:
            reached = process_time() - start
        return process_time() - start > limit

    result = solve_hybrid(objective, bounds, eps_obj=GAP, eps_abs=0, threads=1, seed=1, callback=is_late)
    return result, process_time() - start, reached


def digits(name: str, found: Any, certified: Any) -> float:
    """Of the parameter that has the fewest."""
    groups = next((np.array(each) for key, each in LIKE_TERMS.items() if name.startswith(key)), None)
    found, certified = np.array(found), np.array(certified)
    for point in (found, certified) if groups is not None else ():
        point[groups] = point[groups][np.argsort(point[groups[:, 1]])]
    return float(np.clip(-np.log10(np.abs(found / certified - 1).max() + 1e-11), 0, None))


def by_scipy(name: str, fit: Any) -> str:
    from scipy.optimize import curve_fit

    text = (SHARED / "problems" / "nist" / f"{name}.dat").read_text()
    first_start = [float(each) for each in re.findall(r"^\s*b\d+\s*=\s*(\S+)", text, re.MULTILINE)]
    try:
        with warnings.catch_warnings(action="ignore"):
            found, _ = curve_fit(lambda x, *b: fit.model(x, b), fit.x, fit.y, first_start)
    except RuntimeError:
        return "gives up"
    return f"{digits(name, found, fit.certified):.1f}"


def outcome(fit: Any, is_closed: bool, lower: float, value: float, seconds: float) -> str:
    """A peer's cell. An open gap is given by the lower bound, as a share of the certified sum."""
    has_fit = value <= fit.least * (1 + NEAR) + NOISE
    if lower > fit.least * (1 + NEAR) + NOISE:
        return "false bound"
    if is_closed:
        return f"closed, {seconds:.2f} s" if has_fit else "stops at a worse fit"
    return f"open at {math.floor(100 * max(lower, 0) / fit.least)}%" + "; has the fit" * has_fit


def by_scip(fit: Any, limit: float) -> str:
    import pyscipopt

    from hybrid.campaign.peers.scip import state_model

    solver = pyscipopt.Model()
    solver.hideOutput()
    try:
        variables = state_model(build_model(fit.squares, fit.bounds), solver)
    except NotImplementedError as error:
        return f"has no `{error}`"
    # The limit is of wall time: the system calls of SCIP's CPU clock can double its time.
    solver.setParams({"limits/gap": GAP, "limits/time": limit, "timing/clocktype": 2})
    start = process_time()
    try:
        solver.optimize()
    except Exception as error:  # PySCIPOpt has no class of its own
        return f"fails: {error}"
    seconds, value = process_time() - start, math.inf
    if solver.getNSols():  # its own value may be too low by its tolerance
        with np.errstate(all="ignore"):
            value = float(fit.squares(np.array([solver.getVal(each) for each in variables])))
    return outcome(fit, solver.getStatus() in ("optimal", "gaplimit"), solver.getDualbound(), value, seconds)


def as_minibex(model: Model) -> str:
    """For the functions that NIST's models use."""
    texts: dict[Expression, str] = {}
    for node in walk(model.roots):
        args = [texts[arg] for arg in node.args]
        if node.op == "variable":
            texts[node] = f"b{node.value}"
        elif node.op == "constant":
            texts[node] = f"({node.value.lo!r})"
        elif node.op == "add":
            texts[node] = f"({' + '.join(args)})"
        else:
            texts[node] = MINIBEX[node.op].format(*args, n=node.value)
    sides = (f"b{k} in [{each.outer.lo!r}, {each.outer.hi!r}];" for k, each in enumerate(model.variables))
    return "\n".join(["variables", *sides, "minimize", texts[model.roots[0]] + ";", ""])


def by_ibexopt(fit: Any, limit: float) -> str:
    text = as_minibex(build_model(fit.squares, fit.bounds))
    settings = Settings(eps_obj=GAP, eps_abs=GAP * fit.least, time_limit=limit)
    try:
        answer = solve_text(text, settings, seed=1, patience=2 * limit + 10)
    except subprocess.TimeoutExpired:
        return "overruns the limit"
    if answer.failed:
        print(answer.message, file=sys.stderr)
        return "fails"
    return outcome(fit, answer.status == "optimal", answer.lower_bound, answer.upper_bound, answer.seconds)


PEERS = {"scip": ("SCIP", by_scip), "ibexopt": ("IbexOpt", by_ibexopt)}


def print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def run_nist(limit: float, names: list[str], peers: list[str]) -> None:
    sys.path.append(str(SHARED / "cases"))
    import nist

    if unknown := sorted(set(names) - nist.MODELS.keys()):
        sys.exit(f"NIST has no regression {unknown[0]}. Choose from {', '.join(sorted(nist.MODELS))}.")
    for peer in peers:
        if reason := absence(peer):
            sys.exit(f"{reason}. Install it, or leave it out of --peers.")
    titles = [PEERS[peer][0] for peer in peers]
    header = ["Data", "Best fit after", "Digits", "Proven after", "Boxes", "SciPy's digits", *titles]
    print_row(header)
    print_row(["---"] * len(header))
    closed: Counter[str] = Counter()
    for name in names or sorted(nist.MODELS):
        fit = nist.load(name)
        result, seconds, reached = timed(fit.squares, fit.bounds, limit, fit.least)
        assert result.lower_bound <= fit.least * (1 + 1e-10) + NOISE, name
        found = "never" if reached is None else f"{reached:.2f} s"
        is_proven = result.status == "optimal"
        end = f"{seconds:.2f} s" if is_proven else outcome(fit, False, result.lower_bound, math.inf, seconds)
        ours = [found, f"{digits(name, result.x, fit.certified):.1f}", end, f"{result.nodes:,}"]
        theirs = [PEERS[peer][1](fit, limit) for peer in peers]
        print_row([name, *ours, by_scipy(name, fit), *theirs])
        closed["hybrid"] += is_proven
        closed.update(
            {title: int(cell.startswith("closed")) for title, cell in zip(titles, theirs, strict=True)}
        )
    print(f"\nClosed in {limit:g} s:", ", ".join(f"{solver} {count}" for solver, count in closed.items()))


def run_diode(limit: float) -> None:
    text = (SHARED / "problems" / "reported" / "solar-cell-fit.bch").read_text()
    volts, amps = np.array(re.findall(r"exp\(\(\(?([-.\d]+)\)? \+ \(?([-.\d]+)\)?\*s", text), float).T

    def squares(p: Any) -> Any:
        light, first, second, n1, n2, series, shunt = p
        inner = volts + series * amps
        u = inner / 0.02638199348809556  # the thermal voltage at 33 degrees Celsius
        dark = first * (np.exp(u / n1) - 1) + second * (np.exp(u / n2) - 1)
        return np.sum((light - 1e-6 * dark - inner / shunt - amps) ** 2)

    result, seconds, _ = timed(squares, [(0, 1)] * 3 + [(1, 2)] * 2 + [(0, 0.5), (0, 100)], limit, 0)
    print(result, f"{seconds:.2f} s of CPU time", sep="\n")


def run_points(count: float) -> None:
    t = np.linspace(0, 5, int(count))
    y = 2 * np.exp(-0.7 * t) + 0.3 + 0.02 * np.random.default_rng(0).normal(size=t.size)
    start = process_time()
    bounds = [(0, 10), (0, 5), (-1, 1)]
    result = solve_hybrid(lambda p: np.sum((p[0] * np.exp(-p[1] * t) + p[2] - y) ** 2), bounds, seed=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    seconds = process_time() - start
    print(f"| {t.size:,} | {result.status} | {seconds:.2f} s | {megabytes:.0f} MB | {result.nodes} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    runs = parser.add_subparsers(required=True)
    nist, diode, points = map(runs.add_parser, ("nist", "diode", "points"))
    for each, seconds in ((nist, 60), (diode, 120)):
        text = f"in seconds, for each solver on each fit (default: {seconds})"
        each.add_argument("--time-limit", dest="limit", type=float, default=seconds, help=text)
    nist.add_argument("names", nargs="*", help="the default is all 27")
    nist.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="the default is both")
    points.add_argument("count", type=float)
    for each, run in ((nist, run_nist), (diode, run_diode), (points, run_points)):
        each.set_defaults(run=run)
    arguments = vars(parser.parse_args())
    arguments.pop("run")(**arguments)


if __name__ == "__main__":
    main()
