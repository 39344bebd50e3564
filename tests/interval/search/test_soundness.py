import pytest

from tests.support.soundness import VARIANTS, check


@pytest.mark.parametrize("variant", range(len(VARIANTS)), ids=[each.__name__ for each in VARIANTS])
def test_no_bound_is_false_on_random_models(variant):
    outcomes = [check(seed) for seed in range(variant, 250, len(VARIANTS))]
    assert outcomes.count("optimal") >= 30


def test_a_box_at_a_pole_of_gammaln_gives_erfc_no_nan():
    """The model is -3 erfc(gammaln(x)) plus a term that falls without end."""
    assert check(19044) in (None, "unbounded", "precision_limit")
