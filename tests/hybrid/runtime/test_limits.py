"""The limits hold in every phase of a solve. The clock is a stand-in, so that nothing here is timed."""

import signal

import numpy as np
import pytest

from hybrid import Problem, solve_hybrid
from hybrid.runtime.limits import Limits
from interval import program, search
from tests.support.command import hybrid


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(Limits, "seconds", lambda self: now[0])
    return now


def run_out_of_time(clock):
    clock[0] = 1e3


def press_ctrl_c(clock):
    signal.raise_signal(signal.SIGINT)


def run_out_of_memory(clock):
    raise MemoryError


STOPS = [(run_out_of_time, "time_limit"), (press_ctrl_c, "interrupted"), (run_out_of_memory, "memory_limit")]


@pytest.mark.parametrize(("stop", "status"), STOPS[:2])
def test_a_stop_ends_the_tracing_of_an_endless_function(clock, stop, status, tmp_path):
    clock[0] = 1e3 * (stop is run_out_of_time)  # The tracer would give the function a copy of the clock.

    def endless(x):
        stop(clock)
        while True:
            try:
                x[0] * x[1]
            except Exception:
                continue

    (checkpoint := tmp_path / "saved").write_bytes(b"untouched")
    result = solve_hybrid(endless, [(0, 1)] * 2, time_limit=1, checkpoint=checkpoint)
    assert (result.status, result.x, result.lower_bound, result.upper_bound) == (
        status,
        None,
        -np.inf,
        np.inf,
    )
    assert "being read" in result.message
    assert checkpoint.read_bytes() == b"untouched"


@pytest.mark.parametrize(("stop", "status"), STOPS)
def test_a_stop_ends_presolve_and_keeps_the_start(clock, stop, status, monkeypatch):
    simplify = program.simplify
    monkeypatch.setattr(program, "simplify", lambda model: stop(clock) or simplify(model))
    result = solve_hybrid("rastrigin:300", x0=np.ones(300), time_limit=1)
    assert (result.status, result.nodes, result.fun) == (status, 0, pytest.approx(300))


def test_a_callback_and_the_progress_line_are_served_during_presolve(clock, monkeypatch, capsys):
    simplify = program.simplify
    monkeypatch.setattr(program, "simplify", lambda model: run_out_of_time(clock) or simplify(model))
    monkeypatch.setattr("hybrid.observers.progress_line.FIRST_LINE", 0)
    result = solve_hybrid("rastrigin:300", callback=lambda progress: True, progress=True)
    assert (result.status, result.nodes) == ("interrupted", 0)
    assert "reading the model" in capsys.readouterr().err


def test_solutions_are_not_proven_unique_once_the_time_is_up(clock, monkeypatch):
    problem = Problem()
    problem.subject_to(problem.variable("x", -2, 2, shape=3) ** 2 == 1)
    assert [each.unique for each in solve_hybrid(problem, time_limit=1).minimizers] == [True] * 8
    seconds = iter(range(10**9))
    monkeypatch.setattr(search, "perf_counter", lambda: 10 * next(seconds))
    assert [each.unique for each in solve_hybrid(problem, time_limit=1).minimizers] == [False] * 8


def test_a_command_that_runs_out_of_memory_gives_one_message(monkeypatch):
    monkeypatch.setattr("hybrid.comparison.runs.read_task", lambda *_, **__: run_out_of_memory(None))
    answer = hybrid("compare", "keane:2")
    assert (answer.exit_code, answer.stderr.count("\n"), "out of memory" in answer.stderr) == (2, 1, True)
