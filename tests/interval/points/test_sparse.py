"""What the core gives the heuristics for large models."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from evolution.matheuristic.model import LinearModel
from hybrid import Problem
from tests.support.large_models import ring_colouring, sparse


def tangled():
    problem = Problem()
    a, b, c, d = problem.variable("x", 0.5, 2, shape=4)
    shared = a * b + c
    problem.minimize(np.exp(shared / 4) + a / (b + d) + np.sqrt(shared) * d)
    problem.subject_to(np.sin(a + 2 * c) * shared**3 <= 90, (a - d) ** 2 + np.log(b * c) == 1, a + b <= 3)
    return sparse(problem)


def dense(pattern, entries, shape):
    matrix = np.zeros(shape)
    matrix[pattern] = entries
    return matrix


def differences(function, x):
    return np.array([function(x + step) - function(x - step) for step in 1e-6 * np.eye(len(x))]).T / 2e-6


@pytest.mark.parametrize("seed", range(3))
def test_derivatives_agree_with_differences(seed):
    model, rng = tangled(), np.random.default_rng(seed)
    x, weights = rng.uniform(0.6, 1.9, 4), rng.normal(size=4)

    def jacobian(at):
        return dense(model.jacobian_pattern, model.jacobian(at), (4, 4))

    assert jacobian(x) == pytest.approx(differences(model.values, x), abs=1e-6)
    hessian = differences(lambda at: weights @ jacobian(at), x)
    assert dense(model.hessian_pattern, model.hessian(x, weights), (4, 4)) == pytest.approx(
        np.tril(hessian), abs=1e-5
    )


def test_an_undefined_function_spoils_no_other_and_an_infinite_slope_stays_finite():
    problem = Problem()
    x, y = problem.variable("x", -1, 1, shape=2)
    problem.minimize(x + y)
    problem.subject_to(np.sqrt(x * y) <= 1)
    model = sparse(problem)
    assert model.values(np.array([-1.0, 0.5])) == pytest.approx([-0.5, np.nan], nan_ok=True)
    assert np.isfinite([*model.jacobian(np.zeros(2)), *model.hessian(np.zeros(2), np.ones(2))]).all()
    with pytest.raises(ValueError, match="not finite"):
        model.values(np.array([np.nan, 0.0]))


def test_a_hessian_that_is_too_large_is_left_out():
    problem = Problem()
    problem.minimize(np.sum(problem.variable("x", 0, 1, shape=1000)) ** 2)
    assert sparse(problem).hessian_pattern is None


def test_precise_values_are_no_worse_than_plain_ones():
    problem = Problem()
    x, y = problem.variable("x", 0, 1e4, shape=2)
    problem.minimize(0.1 * x - y)
    model, point = sparse(problem), np.array([3000.1, 300.01])
    exact = Fraction(0.1) * Fraction(point[0]) - Fraction(point[1])
    assert abs(model.precise_values(point)[0] - exact) <= abs(model.values(point)[0] - exact)


def test_rounding_with_propagation_meets_rows_that_plain_rounding_breaks():
    model = sparse(ring_colouring())
    box = model.fix(model.propagate(model.domain), np.arange(63), np.full(63, 1 / 3))
    assert (box[:, 0] == box[:, 1]).all()
    assert (box[:, 0].reshape(-1, 3).sum(axis=1) == 1).all()


def test_a_value_that_propagation_refutes_is_taken_back():
    problem = Problem()
    a, b, c = problem.binary("x", shape=3)
    problem.minimize(a)
    problem.subject_to(b >= a, c >= a, b + c <= 1)
    model = sparse(problem)
    assert model.fix(model.domain, np.array([0]), np.ones(3)).tolist() == [[0, 0], [0, 1], [0, 1]]


def least_objective(model, box, x):
    """Of the linear model on the box, with the program's variables at x."""
    from scipy.optimize import LinearConstraint, milp

    linear = LinearModel(*model.linearize(box, np.inf, box.mean(axis=1)[None], False))
    rows = np.repeat(np.arange(len(linear.row_ranges)), np.diff(linear.starts))
    matrix = dense(
        (rows, linear.columns), linear.coefficients, (len(linear.row_ranges), len(linear.column_ranges))
    )
    linear.column_ranges[: len(x)] = x[:, None]
    whole = np.isin(np.arange(matrix.shape[1]), linear.integers)
    rows = LinearConstraint(matrix, *linear.row_ranges.T)
    return (
        milp(matrix[0], integrality=whole, bounds=tuple(linear.column_ranges.T), constraints=rows).fun
        + linear.constants[0]
    )


def test_the_linear_model_lies_below_the_objective():
    problem = Problem()
    a, b, c = problem.variable("x", 0.5, 2, shape=3)
    problem.minimize(np.exp(a - b) - a * c + b / c + np.sqrt(a + c) - np.log(b) - (a * b) ** 2)
    model = sparse(problem)
    for x in np.random.default_rng(0).uniform(0.5, 2, (10, 3)):
        assert least_objective(model, model.domain, x) <= model.values(x)[0] + 1e-6


def test_the_linear_model_of_a_product_with_a_small_integer_is_exact():
    problem = Problem()
    n, b, y = problem.integer("n", -2, 4), problem.binary("b"), problem.variable("y", -1, 3)
    problem.minimize(n * y - 2 * b * y)
    model = sparse(problem)
    for n, b in product(range(-2, 5), (0, 1)):
        assert least_objective(model, model.domain, np.array([n, b, 0.7])) == pytest.approx(
            0.7 * (n - 2 * b), abs=1e-5
        )


def test_annealing_swaps_within_the_rows_and_reaches_a_colouring():
    model, start = sparse(ring_colouring(12)), np.tile([1.0, 0, 0], 12)
    x = model.anneal(model.domain, start, 0.5, 0.05, 2_000_000, 1)
    assert model.values(start)[0] == 24
    assert not model.values(x).any()
