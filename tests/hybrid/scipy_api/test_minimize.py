import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning, minimize, rosen, rosen_der

import hybrid

SQUARE = [(-2, 2)] * 2


def prove(fun, x0=(-1.2, 1), **more):
    return minimize(fun, x0, method=hybrid.minimize, **{"bounds": SQUARE} | more)


def test_the_nearest_point_of_a_half_plane():
    result = prove(
        lambda x, target: np.sum((x - target) ** 2),
        args=([3, 4],),
        bounds=[(0, None), (None, None)],
        constraints={"type": "ineq", "fun": lambda x: 1 - x[0] - 2 * x[1]},
    )
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status, result.outcome) == (True, 0, "optimal")
    assert result.lower_bound <= 20 <= result.upper_bound == result.fun
    assert result.x == pytest.approx([1, 0], abs=1e-3)


def test_it_leaves_the_well_in_which_a_local_method_stays():
    def wells(x):
        return (x[0] ** 2 - 1) ** 2 + (x[0] + 1) ** 2 / 10

    assert minimize(wells, [1.0]).x[0] > 0
    assert prove(wells, [1.0], bounds=None).x == pytest.approx([-1], abs=1e-3)


def with_gradient(x):
    x = np.asarray(x, dtype=float)
    return (x - 0.5) @ (x - 0.5), 2 * (x - 0.5)


@pytest.mark.parametrize(("fun", "jac"), [(rosen, rosen_der), (rosen, "3-point"), (with_gradient, True)])
def test_derivatives_may_stay_in_the_call(fun, jac):
    result = prove(fun, jac=jac, bounds=Bounds(-2, 2))
    assert result.lower_bound <= 0 <= result.upper_bound <= 1e-8


def test_options_reach_the_solver():
    result = prove(lambda x: np.sum((x - 0.4) ** 2), options={"integrality": [True, False]})
    assert result.x == pytest.approx([0, 0.4], abs=1e-3)
    with pytest.raises(ValueError, match="eps_obj"):
        prove(rosen, tol=-1)


def test_the_options_of_another_method_get_a_warning():
    with pytest.warns(OptimizeWarning, match="maxiter") as caught:
        assert prove(rosen, options={"maxiter": 5, "disp": False}).success
    assert caught[0].filename == __file__


def test_an_infeasible_problem_has_no_point():
    result = prove(rosen, constraints={"type": "eq", "fun": lambda x: x @ x + 1})
    assert (result.success, result.status, result.x) == (False, 2, None)


def test_a_callback_sees_ever_better_points():
    points = []
    result = prove(rosen, callback=points.append)
    assert np.array_equal(points[-1], result.x)
    assert len({tuple(point) for point in points}) == len(points)


def test_a_callback_can_stop_the_solve():
    def stop(intermediate_result):
        assert intermediate_result.lower_bound <= intermediate_result.fun
        raise StopIteration

    result = prove(lambda x: np.sin(np.prod(x)) + rosen(x), [0] * 8, bounds=[(-9, 9)] * 8, callback=stop)
    assert (result.success, result.outcome) == (False, "interrupted")


def test_a_callback_of_trust_constr_gets_the_state_and_can_stop_the_solve():
    def stop(x, state):
        return state.fun == pytest.approx(np.sin(np.prod(x)) + rosen(x))

    result = prove(lambda x: np.sin(np.prod(x)) + rosen(x), [0] * 8, bounds=[(-9, 9)] * 8, callback=stop)
    assert result.outcome == "interrupted"


def at_least_zero(function, args):
    return {"constraints": {"type": "ineq", "fun": function, "args": args}}


def distance(x):
    return np.sum((x - np.array([1, 2.5])) ** 2)


LOOSE_FORMS = {
    "one pair for all": {"bounds": [(-2, 0.5)]},
    "bounds in arrays": {"bounds": [(np.array([-2.0]), np.array([[2]]))] * 2},
    "args in an array": at_least_zero(lambda x, a, b: a - x[0] - b * x[1], np.array([1, 2])),
    "args in a range": at_least_zero(lambda x, a, b: b - x[0] - a * x[1], range(2)),
    "args in rows": at_least_zero(lambda x, a, b: b[0] - a @ x, np.array([[1, 1], [2, 0]])),
    "args over a default": at_least_zero(lambda x, a, b=9: b - a * x[1], np.array([2, 1])),
    "no args": at_least_zero(lambda x: 1 - x[1], np.array([])),
    "a value in a matrix": {"fun": lambda x: np.array([[distance(x)]])},
    "no tolerance": {"tol": 0},
}


@pytest.mark.parametrize("form", LOOSE_FORMS.values(), ids=LOOSE_FORMS)
def test_a_loose_form_means_what_it_does_to_slsqp(form):
    call = {"fun": distance, "x0": [0, 0], "bounds": SQUARE} | form
    ours = minimize(method=hybrid.minimize, **call)
    assert ours.success
    assert ours.fun == pytest.approx(minimize(method="SLSQP", **call).fun, abs=1e-5)


def test_an_array_that_a_constraint_takes_whole_is_one_argument():
    result = prove(distance, **at_least_zero(lambda x, row: 1 - row @ x, np.array([1, 1])))
    assert result.fun == pytest.approx(2.5**2 / 2)
