"""A fit to long arrays has a small graph, and is the same model as its plain graph to all who read it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import hybrid
from hybrid.inputs.fingerprint import fingerprint
from hybrid.inputs.load import build_model
from hybrid.inputs.task import Task, read_task
from hybrid.options import Settings
from hybrid.solve import run
from interval import _core
from interval.least_squares import array_model
from interval.least_squares.array_model import ArrayModel
from interval.model.limits import Limit
from interval.model.model import Model
from interval.model.tracing import arrays
from interval.search import Program
from tests.support import oracle

T = np.linspace(0, 4, 70)
Y = 2 * np.exp(-0.7 * T) + 0.3 + 0.02 * np.cos(7 * T**2)
BOUNDS = [(0, 10), (0, 5), (-1, 1)]


@pytest.fixture(autouse=True)
def _short_arrays_count_as_long(monkeypatch):
    monkeypatch.setattr(array_model, "LEAST_ROWS", 50)
    monkeypatch.setattr(array_model, "LEAST_CONSTRAINED_ROWS", 50)


def miss(p):
    return p[0] * np.exp(-p[1] * T) + p[2] - Y


def squares(p):
    return np.sum(miss(p) ** 2)


def in_place(p):
    first = second = p[0] * np.exp(-p[1] * T)
    second += p[2] - Y
    return first @ first


def with_a_reused_buffer(p):
    buffer = T.copy()
    decay = np.exp(-p[1] * buffer)
    buffer[:] = Y
    return np.sum((p[0] * decay + p[2] - buffer) ** 2)


def source(objective, bounds=BOUNDS, **statement):
    return read_task(objective, Settings(), bounds=bounds, **statement).source


@pytest.mark.parametrize(
    "objective",
    [
        squares,
        in_place,
        with_a_reused_buffer,
        lambda p: np.linalg.norm(miss(p)),
        lambda p: np.log(np.mean(np.abs(miss(p)) ** 2)),
        lambda p: np.dot(T, np.square(miss(p))),
        lambda p: (0.5 * miss(p) ** 2 / (1 + T)).sum(),
        lambda p: np.sum((p[0] * T ** p[1] + p[2] - Y) ** 2),
        lambda p: np.sum((np.where(p[1] < T, np.sqrt(T - p[1]), p[2]) * p[0] - Y) ** 2),
        lambda p: np.sum((np.where(T < 2, p[0], np.log(p[1] * T)) + p[2] - Y) ** 2),
        lambda p: np.sum((np.sqrt(T + p[2]) * p[0] - Y) ** 2) + p[1],
    ],
)
def test_values_domain_and_optimum_are_those_of_the_plain_graph(objective):
    model, plain = source(objective), build_model(objective, BOUNDS)
    assert isinstance(model, ArrayModel)
    program = Program(model.flat(0.0, 0.0))
    assert len(program.written.graph.nodes) < 12
    for x in np.random.default_rng(0).uniform(*np.transpose(BOUNDS), (4, 3)):
        right, proof = oracle.value(plain.objective, x), program.prove(x)
        assert (right is None) == (proof is None)
        if right is not None:
            assert right.lo <= proof.value <= float(right.hi) + 1e-12 * abs(proof.value)
            assert program.estimate([x])[0][0] == pytest.approx(proof.value)
    ours, theirs = (
        hybrid.solve_hybrid(each, *more, mode="interval", node_limit=300, seed=1)
        for each, *more in ((objective, BOUNDS), (plain,))
    )
    assert max(ours.lower_bound, theirs.lower_bound) <= min(ours.upper_bound, theirs.upper_bound)
    assert ours.status == "optimal" or theirs.status != "optimal"


@pytest.mark.parametrize(
    "objective",
    [
        lambda p: np.sum(np.abs(miss(p))),
        lambda p: np.sum((T - 1) * miss(p) ** 2),
        lambda p: sum(miss(p) ** 2),
        lambda p: np.sum((miss(p) - squares(p)) ** 2),
        lambda p: np.sum(np.diff(miss(p)) ** 2),
        lambda p: np.sum(miss(p)[::2] ** 2),
        lambda p: squares(p) + np.sum((p[0] - T) ** 2),
        lambda p: np.sum((p[2] ** np.round(T) - Y) ** 2),  # a negative base has whole powers
        lambda p: np.where(p[2] > 0, np.sum((np.sqrt(p[2]) - Y) ** 2), 100),
    ],
)
def test_anything_else_is_traced_entry_by_entry(objective):
    model = source(objective)
    assert type(model) is Model
    assert fingerprint(model) == fingerprint(build_model(objective, BOUNDS))


def test_a_nan_in_the_data_is_named():
    with pytest.raises(hybrid.ModelError, match="nan is no real number"):
        source(lambda p: np.sum((p[0] * T - np.where(T > 3, np.nan, Y)) ** 2))


def test_other_readers_get_the_plain_model():
    right = fingerprint(build_model(squares, BOUNDS))
    assert Task(source(squares)).fingerprint() == right
    for model in (pickle.loads(pickle.dumps(source(squares))), replace(source(squares), start=None)):
        assert type(model) is Model
        assert fingerprint(model) == right


def test_a_checkpoint_of_the_plain_graph_is_resumed(tmp_path):
    options = {"mode": "interval", "checkpoint": tmp_path / "fit.checkpoint"}
    first = hybrid.solve_hybrid(build_model(squares, BOUNDS), node_limit=1, **options)
    second = hybrid.solve_hybrid(squares, BOUNDS, **options)
    assert (first.status, second.status) == ("node_limit", "optimal")
    with pytest.raises(hybrid.ModelError, match="another model"):
        hybrid.solve_hybrid(lambda p: np.sum((miss(p) + np.where(T > 3, 1e-9, 0)) ** 2), BOUNDS, **options)


@pytest.mark.parametrize("mode", ["hybrid", "interval", "evolution"])
def test_a_solve_never_makes_the_plain_graph(mode, tmp_path):
    task = Task(ArrayModel.of(source(squares).compact, lambda: pytest.fail("the plain graph was made")))
    for _ in range(2):
        settings = Settings(mode=mode, seed=1, evolution={"generations": 30})
        result = run(task, settings, checkpoint=tmp_path / "fit.checkpoint")
    assert result.success
    assert np.allclose(result.x, [2, 0.7, 0.3], atol=0.02)


@pytest.mark.parametrize(
    "options",
    [
        {"strategy": "ibexopt", "eps_obj": 0.1},
        {"all_minimizers": True},
        {"integrality": [True, False, False]},
        {"constraints": lambda p: p[0] + p[2] <= 2.2, "eps_obj": 1e-3},
        {"search": {"route": "sparse"}, "eps_obj": 0.1},
    ],
)
def test_options_agree_with_the_plain_graph(options):
    ours = hybrid.solve_hybrid(squares, BOUNDS, mode="interval", **options)
    statement = {name: value for name, value in options.items() if name in ("integrality", "constraints")}
    theirs = hybrid.solve_hybrid(build_model(squares, BOUNDS, **statement))
    assert ours.status == "optimal"
    assert max(ours.lower_bound, theirs.lower_bound) <= min(ours.upper_bound, theirs.upper_bound)


def test_the_core_refuses_to_lift_a_sum_over_arrays():
    core = Program(source(squares).flat(0.0, 0.0)).core
    with pytest.raises(ValueError, match="cannot be lifted"):
        _core.BranchAndCut(core, _core.Settings())
    with pytest.raises(ValueError, match="cannot be lifted"):
        _core.finite_bounds(core, 10**6)


def test_ranges_agree_with_the_plain_graph():
    ours = hybrid.ranges(squares, BOUNDS, level=0.02)
    theirs = hybrid.ranges(build_model(squares, BOUNDS), level=0.02)
    assert ours.status == theirs.status == "optimal"
    assert np.allclose(ours.box, theirs.box, atol=1e-5)


def test_more_points_than_a_plain_graph_may_hold():
    t = np.linspace(0, 1, 300_000)
    y = 1 + 2 * t + np.cos(1e3 * t)
    best, _ = hybrid.curve_fit(lambda x, a, b: a * x + b, t, y, sigma=np.full_like(t, 2), mode="interval")
    assert np.allclose(best, np.polyfit(t, y, 1), rtol=1e-9)


@pytest.mark.parametrize("objective", [lambda p: squares(p) + 0.1 * p @ p, lambda p: -squares(p)])
def test_only_a_plain_fit_gives_up_a_bearable_graph(objective, monkeypatch):
    monkeypatch.setattr(array_model, "LEAST_CONSTRAINED_ROWS", 100)
    assert type(source(objective)) is Model
    assert type(source(lambda p: -np.exp(-squares(p)))) is ArrayModel


def test_a_sum_over_arrays_is_bounded_from_above():
    found = hybrid.solve_hybrid(squares, BOUNDS, maximize=True, mode="interval", node_limit=300)
    assert found.status == "optimal"
    assert found.upper_bound == pytest.approx(np.sum((11 - Y) ** 2), rel=1e-7)


def test_a_finder_that_needs_the_plain_graph_is_left_out():
    search = {"upper_bounding": ["inner-hc4"]}
    found = hybrid.solve_hybrid(squares, BOUNDS, constraints=lambda p: p[0] <= 5, search=search)
    assert found.status == "optimal"


def test_data_too_many_for_a_certificate_are_refused_before_the_solve(monkeypatch, tmp_path):
    monkeypatch.setattr(arrays, "NODES", Limit(20, "operations in a model"))
    with pytest.raises(hybrid.ModelError, match="over the limit"):
        read_task(squares, Settings(certificate=str(tmp_path / "proof.jsonl")), bounds=BOUNDS)
