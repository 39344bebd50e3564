"""Fits beside SciPy's `curve_fit` and SCIP, as rows of Markdown.

    python runs/fits.py nist SECONDS [NAME...]    NIST's regressions, to a relative gap of 1e-6
    python runs/fits.py scip SECONDS [NAME...]    the same by SCIP
    python runs/fits.py diode SECONDS             the double-diode solar cell
    python runs/fits.py points COUNT              a decay through so many points, with time and memory

Each run has one search thread, and stops after SECONDS of CPU time. The data are read from ../shared.
"""

import argparse
import re
import resource
import sys
import warnings
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

from hybrid import Progress, Result, solve_hybrid

SHARED = Path(__file__).resolve().parents[2] / "shared"
GAP = 1e-6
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
        if reached is None and now.upper_bound <= right * (1 + GAP) + 1e-26:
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


def regressions(names: list[str]) -> dict[str, Any]:
    sys.path.append(str(SHARED / "cases"))
    import nist

    return {name: nist.load(name) for name in names or sorted(nist.MODELS)}


def run_nist(limit: float, names: list[str]) -> None:
    print("| Data | Best fit after | Digits | Proven after | Boxes | SciPy's digits |\n" + "| --- " * 6 + "|")
    for name, fit in regressions(names).items():
        result, seconds, reached = timed(fit.squares, fit.bounds, limit, fit.least)
        assert result.lower_bound <= fit.least * (1 + 1e-10), name
        found = "never" if reached is None else f"{reached:.2f} s"
        end = (
            f"{seconds:.2f} s"
            if result.status == "optimal"
            else f"open at {result.lower_bound / fit.least:.0%}"
        )
        row = [name, found, f"{digits(name, result.x, fit.certified):.1f}", end, f"{result.nodes:,}"]
        print("|", " | ".join([*row, by_scipy(name, fit)]), "|", flush=True)


def run_scip(limit: float, names: list[str]) -> None:
    """SCIP's own CPU clock slows it, so it goes on in short steps of wall time."""
    import pyscipopt

    from hybrid.campaign.peers.scip import state_model
    from hybrid.inputs.load import build_model

    for name, fit in regressions(names).items():
        solver = pyscipopt.Model()
        solver.hideOutput()
        start = process_time()
        try:
            state_model(build_model(fit.squares, fit.bounds), solver)
            while solver.getStatus() in ("unknown", "timelimit") and process_time() - start < limit:
                solver.setParams({"limits/gap": GAP, "limits/time": solver.getSolvingTime() + limit / 4})
                solver.optimize()
        except Exception as error:  # PySCIPOpt has no class of its own
            print(f"| {name} | fails: {error} |", flush=True)
            continue
        bounds = f"{solver.getDualbound() / fit.least:.6g} to {solver.getPrimalbound() / fit.least:.6g}"
        print(f"| {name} | {solver.getStatus()} | {process_time() - start:.2f} s | {bounds} |", flush=True)


def run_diode(limit: float, _: list[str]) -> None:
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


def run_points(count: float, _: list[str]) -> None:
    t = np.linspace(0, 5, int(count))
    y = 2 * np.exp(-0.7 * t) + 0.3 + 0.02 * np.random.default_rng(0).normal(size=t.size)
    start = process_time()
    bounds = [(0, 10), (0, 5), (-1, 1)]
    result = solve_hybrid(lambda p: np.sum((p[0] * np.exp(-p[1] * t) + p[2] - y) ** 2), bounds, seed=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    seconds = process_time() - start
    print(f"| {t.size:,} | {result.status} | {seconds:.2f} s | {megabytes:.0f} MB | {result.nodes} |")


if __name__ == "__main__":
    runs = {"nist": run_nist, "scip": run_scip, "diode": run_diode, "points": run_points}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("run", choices=runs)
    parser.add_argument("amount", type=float)
    parser.add_argument("names", nargs="*")
    arguments = parser.parse_args()
    runs[arguments.run](arguments.amount, arguments.names)
