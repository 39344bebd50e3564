import json
import math
from fractions import Fraction

import pytest

from tests.support.command import hybrid

# The optimum is sqrt(2), at x = sqrt(2) and n = 1.
MODEL = """variables x in [0, 3]; n in [0, 2];
minimize x * n;
constraints x^2 >= 2; exp(n - 1) = 1; integer(n); end"""
ABOVE, BELOW = math.sqrt(2), math.nextafter(math.sqrt(2), 0)
RESULT = {
    "format_version": 1,
    "status": "optimal",
    "variables": ["x", "n"],
    "x": [ABOVE, 1],
    "lower_bound": BELOW,
    "upper_bound": ABOVE,
    "maximize": False,
    "options": {"eps_eq": 1e-8},
}


@pytest.fixture
def verify(tmp_path):
    def verify(result, model=MODEL):
        (tmp_path / "m.bch").write_text(model)
        text = result if isinstance(result, str) else json.dumps(RESULT | result)
        (tmp_path / "r.json").write_text(text, encoding="utf-16")  # as PowerShell's > writes it
        return hybrid("verify", tmp_path / "m.bch", tmp_path / "r.json")

    return verify


@pytest.mark.parametrize(
    ("flags", "proven", "other"), [((), "upper", "lower"), (["--maximize"], "lower", "upper")]
)
def test_a_solve_is_confirmed_on_one_side(tmp_path, verify, flags, proven, other):
    (tmp_path / "m.bch").write_text(MODEL)
    answer = verify(hybrid("solve", tmp_path / "m.bch", "--json", *flags).stdout)
    assert answer.exit_code == 0
    assert f"proves the {proven} bound" in answer.stdout
    assert f"The {other} bound" in answer.stdout.partition("is not confirmed")[0]


def test_the_last_bit_decides(verify):
    assert Fraction(BELOW) ** 2 < 2 < Fraction(ABOVE) ** 2
    assert verify({}).exit_code == 0
    assert verify({"x": [BELOW, 1]}).exit_code == 1


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({"upper_bound": BELOW}, 1, "false that the objective at x respects the upper bound"),
        ({"lower_bound": 1.5, "upper_bound": 2}, 1, "false that the objective at x respects the lower bound"),
        ({"maximize": True, "lower_bound": 1.5, "upper_bound": "inf"}, 1, "respects the lower bound"),
        ({"x": [3.5, 1], "upper_bound": 4}, 1, "false that x is within its bounds"),
        ({"x": [2, 1 + 1e-10], "upper_bound": 4}, 1, "false that n is a whole number"),
        ({"x": [2, 2], "upper_bound": 4}, 1, "false that constraint 2 holds"),
        ({"status": "unbounded", "lower_bound": "-inf", "upper_bound": "-inf"}, 1, "the upper bound"),
        ({"x": None, "status": "infeasible"}, 3, "no point"),
        ({"x_box": [[BELOW, ABOVE], [1, 1]]}, 3, "open whether constraint 1"),
    ],
)
def test_what_does_not_hold_is_named(verify, change, code, words):
    answer = verify(change)
    assert answer.exit_code == code
    assert words in answer.stdout


def test_an_exact_equality_in_a_box_stays_open(verify):
    exact = {"x_box": [[BELOW, ABOVE], [1, 1]], "options": {"eps_eq": 0}}
    answer = verify(exact, MODEL.replace(">=", "="))
    assert answer.exit_code == 3
    assert "constraint 1 holds exactly somewhere in x_box" in answer.stdout


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ({"variables": ["x", "y"]}, "not the model's"),
        ({"format_version": 2}, "format_version is 2"),
        ({"x": [1]}, "one value for each"),
        ({"x": [math.nan, 1]}, "no finite number"),
        ({"x": [10**400, 1]}, "no result"),
        ("{}", "lacks 'format_version'"),
        ("status  optimal", "--json"),
        pytest.param("[" * 100_000, "no result", id="brackets"),
    ],
)
def test_a_file_that_is_no_result_of_the_model_is_bad_input(verify, result, cause):
    answer = verify(result)
    assert answer.exit_code == 2
    assert "r.json: " in answer.stderr
    assert cause in answer.stderr
