import numpy as np

from hybrid import solve_hybrid
from tests.support.command import hybrid


def test_a_result_of_many_variables_prints_briefly_and_says_where_the_rest_is():
    result = solve_hybrid(lambda x: np.sum((x - 1) ** 2), [(0, 2)] * 50, all_minimizers=True)
    text = str(result)
    assert "x[19]" in text
    assert "x[20]" not in text
    assert "and 30 more in result.x" in text
    assert "and 30 more in result.minimizers" in text


def test_the_command_prints_every_variable():
    assert "x[29]" in hybrid("solve", "rastrigin:30").stdout
