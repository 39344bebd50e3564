"""An SVG file of Matplotlib keeps each text in a comment, so it tells what a picture shows."""

from dataclasses import replace
from itertools import combinations

import pytest
from matplotlib.figure import Figure

from hybrid import solve_hybrid
from hybrid.plots.convergence import draw_convergence
from tests.support.command import hybrid


@pytest.fixture
def picture(tmp_path):
    return tmp_path / "picture.svg"


def test_two_variables_add_the_boxes_and_the_population(picture):
    hybrid("solve", "keane:2", "--plot", picture)
    for text in ("upper bound", "lower bound", "open after", "last population", "best point"):
        assert text in picture.read_text()


def test_a_comparison_shows_each_problem_and_mode(picture):
    hybrid("compare", "keane:2", "keane:3", "--repeats", 1, "--plot", picture)
    for text in ("keane:2", "keane:3", "interval, lower bound", "hybrid, upper bound"):
        assert text in picture.read_text()


@pytest.mark.parametrize(
    "model",
    [
        "variables x; y in [1,1]; minimize x + y;",
        "variables x in [0,1]; y in [0,1]; minimize sqrt(x - 2); constraints x + y = 1; end",
        "variables x; y; constraints x^2 + y^2 = 1; x = y; end",
    ],
    ids=["unbounded", "undefined", "system"],
)
def test_an_odd_problem_is_drawn_too(picture, model):
    picture.with_name("odd.bch").write_text(model)
    assert hybrid("solve", picture.with_name("odd.bch"), "--plot", picture).exit_code == 0
    assert "seconds" in picture.read_text()


def test_a_function_that_cannot_be_traced_shows_its_estimates(picture):
    model = picture.with_name("rough.py")
    model.write_text("from scipy.special import j0\nbounds = [(-1, 1)]\ndef objective(x): return j0(x[0])")
    hybrid("solve", model, "--mode", "evolution", "--set", "evolution.generations=5", "--plot", picture)
    assert "evolution, estimate" in picture.read_text()


@pytest.mark.parametrize("times", [(0.0011, 0.0024), (0.0002, 0.0019), (1e-4, 3e3)])
def test_no_two_labels_of_an_axis_overprint(times):
    result = solve_hybrid("keane:2")
    history = tuple(result.history[-1]._replace(seconds=seconds) for seconds in times)
    figure = Figure(figsize=(9, 3), layout="constrained")
    draw_convergence(*figure.subplots(1, 2), [replace(result, history=history)])
    figure.draw_without_rendering()
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        places = [
            label.get_window_extent() for label in axis.get_ticklabels(which="both") if label.get_text()
        ]
        assert len(places) > 1
        assert not any(a.overlaps(b) for a, b in combinations(places, 2))
