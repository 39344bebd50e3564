"""The program `ibexopt`, on a copy of the Minibex file: it writes a file beside the one that it reads."""

import math
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from hybrid.campaign.jobs import Job
from hybrid.campaign.record import CRASHED, UNSUPPORTED, Answer
from hybrid.options import Settings
from hybrid.result import HistoryRow

# It prints 12 digits, rounded to nearest.
PRINTING_ERROR = 1e-11
STATUSES = {
    "optimization successful": "optimal",
    "time limit": "time_limit",
    "no feasible point found (": "precision_limit",
    "possibly unbounded": "precision_limit",
    "unreached precision": "precision_limit",
    "infeasible problem": "infeasible",
}


def solve(job: Job, settings: Settings) -> Answer:
    task = job.subject.task()
    if job.subject.minibex is None or task.is_system or task.maximize:
        return Answer(
            status=UNSUPPORTED, message="ibexopt needs a Minibex file with an objective to minimize"
        )
    # It lets an integer variable be a little off, so its upper bound may lie below the optimum.
    proven = not any(variable.integer for variable in task.source.variables)
    return solve_text(job.subject.minibex, settings, job.seed, proven)


def solve_text(
    minibex: str, settings: Settings, seed: int, proven: bool = True, patience: float | None = None
) -> Answer:
    """Its time limit does not cover its set-up. After `patience` seconds, this raises TimeoutExpired."""
    relative, absolute = settings.tolerance
    flags = ["-r", repr(relative), "-a", repr(absolute), f"--random-seed={seed}"]
    flags += [f"--eps-h={settings.eps_eq!r}"] if settings.eps_eq else ["--rigor"]
    flags += ["-t", repr(settings.time_limit)] if settings.time_limit else []
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder, "model.bch")).write_text(minibex, encoding="utf-8")
        return _answer(_output(*flags, str(model), patience=patience), proven)


def _answer(output: str, proven: bool) -> Answer:
    def field(pattern: str) -> str | None:
        return match[1] if (match := re.search(pattern, output)) else None

    phrase = next((phrase for phrase in STATUSES if phrase in output), None)
    time = field(r"cpu time used:\s*([-+.\de]+)")
    if phrase is None or time is None:
        return Answer(status=CRASHED, message=f"ibexopt gave no result: {' '.join(output.split())[-300:]}")
    lower, upper, fun = -math.inf, math.inf, None
    if STATUSES[phrase] == "infeasible":
        lower = math.inf
    elif bounds := field(r"f\* in\s*\[(.*?)\]"):
        lower, upper = map(_number, bounds.split(","))
        fun = upper if math.isfinite(upper) else None
        lower, upper = _widened(lower, -1), _widened(upper, 1)
    seconds, nodes = float(time), int(field(r"number of cells:\s*(\d+)") or 0)
    return Answer(
        status=STATUSES[phrase],
        message=phrase.removesuffix(" ("),
        proven=proven,
        lower_bound=lower,
        upper_bound=upper,
        fun=fun,
        nodes=nodes,
        seconds=seconds,
        cpu_seconds=seconds,
        history=(HistoryRow(seconds, nodes, lower, upper),),
        versions={"ibexopt": _version()},
    )


def _number(text: str) -> float:
    return float(text.replace("oo", "inf"))


def _widened(bound: float, direction: int) -> float:
    return bound + direction * PRINTING_ERROR * abs(bound) if math.isfinite(bound) else bound


def _output(*arguments: str, patience: float | None = None) -> str:
    ended = subprocess.run(
        ["ibexopt", *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=patience
    )
    return ended.stdout.decode(errors="replace") + (f" (code {ended.returncode})" if ended.returncode else "")


@cache
def _version() -> str:
    match = re.search(r"\d+\.\d+\.\d+\S*", _output("--version"))
    return match[0] if match else "unknown"
