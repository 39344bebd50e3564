import gc

import pytest

from hybrid import ModelError, solve_hybrid
from hybrid.environment.garbage import THRESHOLD


def test_the_collector_waits_longer_only_while_the_model_is_built():
    before, seen = gc.get_threshold(), []

    def objective(x):
        seen.append(gc.get_threshold()[0])
        return x[0] ** 2

    solve_hybrid(objective, [(-1, 1)])
    assert seen[0] == THRESHOLD
    assert gc.get_threshold() == before
    with pytest.raises(ModelError):
        solve_hybrid(objective, [(1, -1)])
    assert gc.get_threshold() == before
