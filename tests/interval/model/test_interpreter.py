"""Ordinary Python, traced by the interpreter. The oracle is the function itself, run on numbers."""

import itertools
import math
import random
import struct
import sys
import threading
import warnings

import numpy as np
import pytest
from scipy import stats

from hybrid import solve_hybrid
from hybrid.inputs.fingerprint import fingerprint
from hybrid.inputs.load import build_model
from interval.model.errors import TraceError
from interval.model.expression import walk
from interval.model.tracing.checks import Comparison
from interval.model.tracing.interpreter.glance import _habits
from interval.model.tracing.library.distributions import FAMILIES
from interval.polling import polling
from tests.support import random_programs
from tests.support.oracle import estimate, is_feasible
from tests.support.programs import BOUNDS, PROGRAMS
from tests.support.styles import STYLES

pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")
CORNERS = list(itertools.product([-3, -1, 0, 1, 2, 3], repeat=2))
POINTS = np.vstack([np.random.default_rng(0).uniform(-3, 3, (60, 2)), CORNERS])


@pytest.fixture
def unchecked(monkeypatch):
    """The tracer's own comparison would turn a wrong trace with branches into a refusal."""
    check = Comparison.check_samples
    monkeypatch.setattr(Comparison, "check_samples", lambda self: self.is_strict or check(self))


def on_numbers(function, points=POINTS):
    values = []
    for point in points:
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                values.append(float(function(point.copy())))
        except (ArithmeticError, AssertionError, RuntimeError, ValueError):
            values.append(math.nan)
    return np.where(np.isfinite(values), values, math.nan)


def assert_same(function, points=POINTS):
    found = estimate(build_model(function, BOUNDS).objective, points)
    assert found == pytest.approx(on_numbers(function, points), rel=1e-9, abs=1e-12, nan_ok=True)


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_trace_has_the_values_and_the_domain_of_its_function(name, unchecked):
    assert_same(PROGRAMS[name])


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_tracers_own_comparison_accepts_a_right_trace(name):
    assert build_model(PROGRAMS[name], BOUNDS).objective is not None


def test_random_programs_are_traced_as_they_run():
    with warnings.catch_warnings(action="ignore"):
        assert sum(map(random_programs.check, range(25))) >= 20


SHAPES = {"binom": (5, 0.3), "bernoulli": (0.3,), "geom": (0.3,), "nbinom": (2.5, 0.3), "beta": (2, 1)}


@pytest.mark.parametrize("name", FAMILIES)
def test_a_distribution_has_scipys_values(name, unchecked):
    family, formulas = getattr(stats, name), FAMILIES[name]
    *first, last = SHAPES.get(name, [1.5] * len(formulas.shapes)) or [None]
    methods = ["pmf", "logpmf"] if formulas.is_discrete else ["pdf", "logpdf"]
    methods += ["cdf", "logcdf", "sf", "logsf"] if formulas.cdf or formulas.sf else []
    for method in methods:

        def function(x, method=method):
            shapes = [] if last is None else [*first, last + x[1] / 4]
            if formulas.is_discrete:
                return getattr(family, method)(np.round(x[0]) + 2, *shapes)
            return getattr(family, method)(x[0], *shapes, loc=-0.5, scale=x[1] + 2.5)

        assert_same(function, POINTS[:60:2])


def test_a_table_is_data(unchecked):
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame({"t": [0.5, 1.0, 2.0], "y": [1.0, 3.0, 2.0]}, index=[7, 8, 9])
    shuffled = table.y[[9, 7, 8]]

    def with_a_column(x):
        table["model"] = np.exp(x[0] * table.t)
        return (table.model - table.y).abs().max() + table[["model", "y"]].mean(axis=1)[8]

    for function in (
        lambda x: ((x[0] * table.t + x[1] - shuffled) ** 2).mean(),
        lambda x: table[["t", "y"]].dot(x).std() + x @ table[["t", "y"]].cov() @ x,
        lambda x: np.mean(np.where(table.t > x[0], table.y, x[1])) + table.y[table.t > x[1]].sum(),
        lambda x: -stats.norm.logpdf(table.y, x[0] + x[1] * table.t).sum(),
        lambda x: sum(row.y if row.t > x[0] else x[1] for row in table.itertuples()),
        lambda x: table.t.apply(lambda t: math.sin(t * x[0])).sum() + (x * table.y[:2]).values[1],
        with_a_column,
    ):
        assert_same(function, POINTS[:20])


def test_a_branch_for_each_datum_gives_one_selection_each():
    def function(x):
        total = 0.0
        for t in np.linspace(-2, 2, 60):
            if t > x[0]:
                total += x[1] * t
        return total

    assert sum(node.op == "select" for node in walk(build_model(function, BOUNDS).roots)) == 60


def test_a_function_needs_no_source():
    assert_same(eval("lambda x: math.cos(x[0]) if x[0] < x[1] < 2 else x[1]", {"math": math}))


def test_a_constraint_may_use_and_or_and_chains():
    model = build_model(
        None, BOUNDS, constraints=lambda x: 0 < x[0] <= 1 or (x[1] > 0 and math.log(x[1]) > 1)
    )
    points = [(0, 0), (1, -1), (2, 2), (2, 3), (-1, -1)]
    assert [is_feasible(model, point, 0) for point in points] == [False, True, False, True, False]


@pytest.mark.parametrize(("maximize", "optimum"), [(False, 1), (True, 9)])
def test_an_infinite_penalty_rules_points_out(maximize, optimum):
    penalty = -math.inf if maximize else math.inf
    result = solve_hybrid(lambda x: penalty if x[0] < 1 else x[0] ** 2, [(-4, 3)], maximize=maximize)
    assert result.status == "optimal"
    assert result.lower_bound <= optimum <= result.upper_bound


def newton(x):
    u = x[0] + 4
    while abs(u * u - 2) > 1e-12:
        u = u / 2 + 1 / u
    return u


def compiled_in_one_branch(x):
    try:
        return struct.unpack("d", struct.pack("d", x[0]))[0] if x[0] > 2.9 else 0.0
    except Exception:
        return 1e9


def python_division(x):
    try:
        return 1 / float(x[0])
    except ZeroDivisionError:
        return -1e9


def numpy_raises(x):
    try:
        with np.errstate(all="raise"):
            return np.log(x[0] + 3)
    except FloatingPointError:
        return -2.0


def falls_off(x):
    if x[0] < 2.999:
        return x[0]


CALLS = itertools.count()


@pytest.mark.parametrize(
    ("function", "line", "cause"),
    [
        (newton, "while abs", "150 turns"),
        (compiled_in_one_branch, "struct.unpack", "cannot be undone"),
        (python_division, "except ZeroDivisionError", "catches ZeroDivisionError"),
        (numpy_raises, "def numpy_raises", "floating-point errors"),
        (falls_off, "def falls_off", "returns None"),
        (lambda x: -math.inf if x[0] > 2.999 else x[0], "math.inf", "infinity"),
        (lambda x: [1, 2][int(x[0] + 3)], "[1, 2]", "IndexError"),
        (lambda x: x[0] + (random.random() if x[0] > 2.999 else 0), "random", "cannot be undone"),
        (lambda x: x[0] + (next(CALLS) if x[0] > 2.999 else 0), "CALLS", "cannot be undone"),
        (lambda x: np.linalg.lstsq([[1, 1], [1, x[0]], [1, 1]], [1, 2, 3])[0][0], "lstsq", "lose rank"),
        (lambda x: 0 if np.isnan(x[0] * np.log(x[0])) else 1, "isnan", "division by zero"),
        (lambda x: 0 if np.isinf(np.exp(400 * x[0])) else 1, "isinf", "overflow"),
        (lambda x: 0 if bool(x[0] > 0) is True else 1, "is True", "`is`"),
        (lambda x: {"1": 5}.get(f"{int(x[0])}", 0), "get", "the text of a value"),
        (lambda x: stats.t.cdf(x[0], 3), "stats.t", "no formula"),
        (lambda x: np.argsort(np.outer(x, np.arange(9)).ravel() ** 3 - np.arange(18))[0], "argsort", "cases"),
    ],
)
def test_what_would_be_misread_is_refused_at_its_line(function, line, cause, monkeypatch):
    monkeypatch.setattr("interval.model.tracing.branching.explorer.MOST_BRANCHES", 2000)
    monkeypatch.setattr("interval.model.tracing.branching.explorer.MOST_OPEN_BRANCHES", 150)
    monkeypatch.setattr("interval.model.tracing.library.arrays.RANK_EFFORT", 20_000)
    with pytest.raises(TraceError, match=r"test_interpreter\.py:\d+: ") as raised:
        build_model(function, BOUNDS)
    message, quoted = str(raised.value).split("\n")
    assert line in quoted
    assert cause in message
    assert 'mode="evolution"' in message


def test_each_branch_that_a_sample_reaches_is_compared():
    with pytest.raises(TraceError, match="but its trace gives"):
        build_model(lambda x: len(x.__class__.__name__) if x[0] > 2.8 else x[0], BOUNDS)


def test_the_answer_is_compared():
    with pytest.raises(TraceError, match="the answer is void"):
        solve_hybrid(
            lambda x: (x[0] - 0.3) ** 2 + (len(x.__class__.__name__) if abs(x[0] - 0.3) < 1e-5 else 99),
            [(-3, 4)],
        )


LOG = []
LAST = None


class Logged:
    history = []  # noqa: RUF012

    def __init__(self):
        self.buffer, self.best = np.zeros(2), None

    def plain(self, x):
        global LAST
        LAST = self.best = Logged.latest = value = x[0] ** 2
        self.history.append(value)
        LOG.append(x)
        return value

    def branching(self, x):
        self.buffer[:] = x
        return self.plain(self.buffer) if x[0] > 0 else math.sin(x[1])

    def untraceable(self, x):
        return struct.pack("d", self.branching(x))[0]


@pytest.mark.parametrize("method", ["plain", "branching", "untraceable"])
def test_no_term_gets_into_the_users_objects_at_any_time(method):
    owner, seen = Logged(), set()
    originals = math.sin, np.zeros, np.array

    def watch(*_):
        values = [LAST, owner.best, getattr(Logged, "latest", None), *Logged.history[-2:], *owner.buffer]
        seen.update(map(type, [*values, *(each[0] for each in LOG[-2:])]))
        assert (math.sin, np.zeros, np.array) == originals

    sys.setprofile(watch)
    try:
        solve_hybrid(getattr(owner, method), BOUNDS, mode="evolution", evolution={"generations": 1})
    finally:
        sys.setprofile(None)
    assert seen <= {type(None), float, np.float64}


def test_threads_trace_side_by_side():
    found = {}

    def work(name):
        found[name] = fingerprint(build_model(PROGRAMS[name], BOUNDS))

    names = ["early_return_for_each_datum", "masks_over_data", "orders"]
    threads = [threading.Thread(target=work, args=(name,)) for name in names]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {name: fingerprint(build_model(PROGRAMS[name], BOUNDS)) for name in names}


@pytest.mark.parametrize("name", STYLES)
def test_the_interpreter_gives_the_graph_of_a_native_call(name, monkeypatch):
    monkeypatch.setattr("interval.model.tracing.trace.is_self_contained", lambda *_: True)
    native = fingerprint(build_model(STYLES[name], [(0.5, 2)] * 3))
    monkeypatch.setattr("interval.model.tracing.trace.is_self_contained", lambda *_: False)
    assert fingerprint(build_model(STYLES[name], [(0.5, 2)] * 3)) == native


def test_an_unknown_python_traces_plain_numpy_and_refuses_the_rest(monkeypatch):
    for module in ("trace", "interpreter.bytecode"):
        monkeypatch.setattr(f"interval.model.tracing.{module}.IS_KNOWN", False)
    monkeypatch.setattr("interval.model.tracing.interpreter.glance._habits", _habits.__wrapped__)
    assert_same(lambda x: max(x[0], x[1]) + np.sin(x[0]))
    for function in (PROGRAMS["cases_without_else"], numpy_raises, Logged().plain, lambda x: abs(x[0] + 1j)):
        with pytest.raises(TraceError, match=r"\.py:\d+: .* known for CPython 3\.11 to"):
            build_model(function, BOUNDS)


def test_a_native_call_leaves_no_term_behind():
    owner = Logged()

    def unreadable(x):
        match x.shape:
            case (_,):
                return owner.plain(x)

    assert_same(unreadable)
    values = [LAST, owner.best, Logged.latest, *Logged.history, *(each[0] for each in LOG)]
    assert set(map(type, values)) == {np.float64}


@pytest.mark.parametrize("stop", [KeyboardInterrupt, GeneratorExit, MemoryError])
def test_no_handler_in_the_function_swallows_an_interruption(stop, monkeypatch):
    def function(x):
        try:
            return math.sin(x[0]) if x[0] > 0 else 0
        except BaseException:
            return 0

    def interrupt(*_):
        raise stop

    monkeypatch.setattr("interval.model.tracing.branching.paths.Paths.split", interrupt)
    with pytest.raises(stop):
        build_model(function, BOUNDS)


def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: sum(x[0] * k for k in range(2000)),
        lambda x: math.sin(x[0]) + sum(k for k in range(2000)),
        lambda x: math.sin(x[0]) + fibonacci(15),
    ],
)
@pytest.mark.parametrize("stop", [KeyboardInterrupt, MemoryError])
def test_a_limit_ends_the_tracing_even_among_plain_numbers(function, stop):
    checks = itertools.count()

    def check():
        if next(checks) == 3:
            raise stop

    with pytest.raises(stop), polling(check):
        build_model(function, BOUNDS)
