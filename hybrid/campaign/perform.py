"""One job, done in a sandbox on whichever machine it has reached."""

import math
import platform
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import NamedTuple

from hybrid.campaign.jobs import Job
from hybrid.campaign.record import CRASHED, UNSUPPORTED, Answer, Record
from hybrid.campaign.sandbox import Crash, Sandboxes
from hybrid.campaign.solvers import PEERS
from hybrid.campaign.spec import Clock
from hybrid.certification import countdown
from hybrid.cooperation.memetic import import_libraries
from hybrid.environment.machine import usable_cores, usable_memory
from hybrid.formats.checkpoint import Totals, read_checkpoint
from hybrid.inputs.task import Task
from hybrid.observers.messages import MESSAGES
from hybrid.options import Mode, Settings
from hybrid.progress import Progress
from hybrid.result import Result, Status
from hybrid.runtime.limits import SOLVE_SHARE
from hybrid.solve import run
from interval.model.errors import ModelError, StrategyError
from interval.model.model import Model

# A run is taken to hang after so many times its limit, which may count CPU time on a busy machine,
OVERRUN = 20
# and so many seconds more.
SLACK = 120.0


class Order(NamedTuple):
    """`crowd` is the number of runs that share the machine. None stands for one on each core."""

    job: Job
    crowd: int | None
    checkpoint: Path | None


def perform(order: Order, boxes: Sandboxes) -> Record:
    job, subject = order.job, order.job.subject
    settings = share_machine(replace(job.config.settings, seed=job.seed), order.crowd or usable_cores())
    patience = settings.time_limit and OVERRUN * settings.time_limit + SLACK
    started = perf_counter()
    try:
        if subject.crash is not None:
            raise subject.crash
        answer = boxes.call(_solve, job, settings, order.checkpoint, patience=patience)
    except Crash as crash:
        answer = Answer(status=crash.status, message=crash.message, seconds=perf_counter() - started)
    except ModelError as error:
        answer = Answer(status=CRASHED, message=str(error), seconds=perf_counter() - started)
    options = settings.to_mapping()
    if job.config.solver in PEERS:
        options = {name: options[name] for name in PEERS[job.config.solver].options}
    return Record(
        problem=job.problem,
        config=job.config.name,
        seed=job.seed,
        solver=job.config.solver,
        model_hash=subject.hash,
        maximize=subject.maximize,
        has_equalities=subject.has_equalities,
        options=options,
        answer=replace(answer, versions=_versions() | answer.versions),
    )


def share_machine(settings: Settings, crowd: int) -> Settings:
    """What the file leaves open is this run's part of the machine. A population takes one of its cores."""
    threads = usable_cores() // crowd - (crowd > 1 and settings.mode is Mode.HYBRID)
    return replace(
        settings,
        threads=settings.threads or (1 if settings.deterministic else max(1, threads)),
        memory_limit=settings.memory_limit or usable_memory() // 2 // crowd,
    )


def _solve(job: Job, settings: Settings, checkpoint: Path | None) -> Answer:
    if job.config.solver in PEERS:
        answer: Answer = import_module(PEERS[job.config.solver].module).solve(job, settings)
        return answer
    task = job.subject.task()
    if settings.mode is not Mode.INTERVAL:
        import_libraries(settings.evolution)

    # Limits are on the whole run, however often it is resumed. Earlier wall time stands in for CPU time.
    saved = _totals(checkpoint)
    earlier = saved.seconds
    limit = settings.time_limit or math.inf
    left = max(limit * (SOLVE_SHARE if settings.certificate else 1) - earlier, 1e-3)
    nodes = settings.node_limit and max(settings.node_limit - saved.nodes, 1)
    started, used = process_time(), 0.0

    def is_out_of_cpu_time(now: Progress) -> bool:
        nonlocal used
        used = process_time() - started  # read here, it leaves out the last checkpoint
        return job.clock is Clock.CPU and used >= left

    time_limit = None if job.clock is Clock.CPU else left
    limited = replace(settings, time_limit=time_limit, node_limit=nodes, certificate=None)
    try:
        result = run(task, limited, checkpoint=checkpoint, callback=is_out_of_cpu_time)
    except StrategyError as error:
        return Answer(status=UNSUPPORTED, message=str(error))
    if result.status is Status.INTERRUPTED:
        if job.clock is Clock.WALL or used < left:
            raise KeyboardInterrupt
        result = replace(result, status=Status.TIME_LIMIT, message=MESSAGES[Status.TIME_LIMIT])
    certificate = None
    if settings.certificate and not task.is_black_box:
        spent = earlier + used if job.clock is Clock.CPU else result.seconds
        clock = process_time if job.clock is Clock.CPU else perf_counter
        result, certificate = _certified(task, result, countdown(limit, spent, clock))
        used = process_time() - started
    whole = result.to_json()
    return Answer(
        status=result.status.value,
        message=result.message,
        lower_bound=result.lower_bound,
        upper_bound=result.upper_bound,
        fun=None if result.x is None else result.fun,
        x=whole["x"],
        nodes=result.nodes,
        nfev=result.nfev,
        seconds=result.seconds,
        cpu_seconds=earlier + (used or process_time() - started),
        history=result.history,
        certificate=certificate,
        more={name: whole[name] for name in ("statistics", "variables", "minimizers", "x_box")}
        | {"resumed": earlier > 0},
    )


def _certified(task: Task, result: Result, seconds_left: Callable[[], float]) -> tuple[Result, bytes]:
    """The text travels with the answer, since this machine may not see the campaign's folder."""
    from hybrid.certification.write import certify

    assert isinstance(task.source, Model)
    with TemporaryDirectory() as folder:
        result = certify(task.source, result, path := Path(folder, "certificate.jsonl"), seconds_left)
        if result.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        del result.statistics["certificate"]["path"]
        return result, path.read_bytes()


def _totals(checkpoint: Path | None) -> Totals:
    """A checkpoint that cannot be read is set aside, so that the run starts again."""
    if checkpoint is None or not checkpoint.exists():
        return Totals()
    try:
        return read_checkpoint(checkpoint).totals
    except ModelError:
        checkpoint.replace(checkpoint.with_suffix(".damaged"))
        return Totals()


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for package in ("hybrid-interval-optimizer", "numpy", "scipy", "deap"):
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions
