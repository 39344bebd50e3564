import math

import pytest

from tests.support.command import hybrid, strict_json


@pytest.fixture
def solve(tmp_path):
    def solve(text, *flags):
        (tmp_path / "m.bch").write_text(text)
        same_course = "--mode", "interval", "--threads", 1, "--seed", 1
        answer = hybrid("solve", tmp_path / "m.bch", "--json", *same_course, *flags)
        assert answer.exit_code == 0
        return strict_json(answer.stdout)

    return solve


def waves(scale):
    terms = "sum(i=1:3, sin(3*x(i) + x(i+1)) * cos(x(i) * x(i+1)))"
    return f"variables x[4] in [0, 4]; minimize {scale} * ({terms} + x' * x / 9 + 5);"


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_each_gap_is_met_and_ends_the_solve_early(solve, scale):
    tight = solve(waves(scale), "-r", 1e-9, "-a", 1e-9 * scale)
    relative = solve(waves(scale), "-r0.5", f"--abs-eps-f={1e-9 * scale}")
    absolute = solve(waves(scale), "-r", 1e-9, "-a", scale)
    assert tight["gap"] <= 1e-9 * tight["lower_bound"]
    assert relative["gap"] <= 0.5 * relative["lower_bound"]
    assert absolute["gap"] <= scale
    for loose in (relative, absolute):
        assert loose["status"] == "optimal"
        assert loose["gap"] <= loose["options"]["eps_obj"] * max(1, abs(loose["fun"]))
        assert loose["nodes"] < tight["nodes"]


def test_eps_h_widens_equalities_and_rigor_makes_them_exact(solve):
    model = "variables x in [0, 2]; minimize x; constraints x^2 = 2; end"
    assert solve(model, "--eps-h=0.04", "--timeout=60")["fun"] == pytest.approx(1.4)
    ((lower, upper),) = solve(model, "--eps-h=0.04", "--rigor")["x_box"]
    assert lower <= math.sqrt(2) <= upper < lower + 1e-9


@pytest.mark.parametrize("flag", ["-r", "-a"])
@pytest.mark.parametrize("value", ["0", "-1", "nan"])
def test_a_gap_that_is_not_positive_is_refused_by_name(flag, value):
    refused = hybrid("solve", "rana:2", flag, value)
    assert (refused.exit_code, f"{flag}/" in refused.stderr) == (2, True)
