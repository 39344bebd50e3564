"""Classic test functions in any dimension. Their decimals and π are the exact numbers."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from interval.model.errors import ModelError
from interval.model.limits import NODES
from interval.model.problem import Problem
from interval.model.tracing.term import apply
from interval.model.tracing.ufuncs import PI


@dataclass(frozen=True, slots=True)
class Entry:
    build: Callable[[int], Problem]
    least_size: int
    domain: str
    summary: str


def _on_cube(objective: Callable[[Any], Any], lower: Any, upper: Any) -> Callable[[int], Problem]:
    def build(size: int) -> Problem:
        problem = Problem()
        problem.minimize(objective(problem.variable("x", lower, upper, shape=size)))
        return problem

    return build


def _eggholder(x: Any) -> Any:
    a, b = x[:-1], x[1:] + 47
    return -np.sum(b * np.sin(np.sqrt(abs(b + a / 2))) + a * np.sin(np.sqrt(abs(a - b))))


def _rana(x: Any) -> Any:
    a, b = x[:-1], x[1:] + 1
    plus, minus = np.sqrt(abs(b + a)), np.sqrt(abs(b - a))
    return np.sum(b * np.sin(plus) * np.cos(minus) + a * np.cos(plus) * np.sin(minus))


def _michalewicz(x: Any) -> Any:
    return -np.sum(np.sin(x) * np.sin(_ranks(x) * x**2 / PI) ** 20)


def _sine_envelope(x: Any) -> Any:
    square = x[:-1] ** 2 + x[1:] ** 2
    return -np.sum(np.sin(np.sqrt(square) - 0.5) ** 2 / (Fraction("0.001") * square + 1) ** 2 + 0.5)


def _rastrigin(x: Any) -> Any:
    return 10 * len(x) + np.sum(x**2 - 10 * np.cos(2 * PI * x))


def _griewank(x: Any) -> Any:
    roots = [apply("sqrt", rank) for rank in _ranks(x)]
    return 1 + np.sum(x**2) / 4000 - np.prod(np.cos(x / roots))


def _rosenbrock(x: Any) -> Any:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def _ackley(x: Any) -> Any:
    radius, ripple = np.sqrt(np.mean(x**2)), np.mean(np.cos(2 * PI * x))
    return 20 + apply("exp", 1) - 20 * np.exp(-radius / 5) - np.exp(ripple)


def _keane(size: int) -> Problem:
    problem = Problem()
    x = problem.variable("x", 0, 10, shape=size)
    bumps = np.sum(np.cos(x) ** 4) - 2 * np.prod(np.cos(x) ** 2)
    problem.minimize(-abs(bumps) / np.sqrt(np.sum(_ranks(x) * x**2)))
    problem.subject_to(np.prod(x) >= 0.75, np.sum(x) <= 7.5 * size)
    return problem


def _lennard_jones(atoms: int) -> Problem:
    """A rigid motion puts the first atom at the origin, the second on an axis, and the third in a plane."""
    NODES.check(6 * atoms**2)
    problem = Problem()
    # Closing a gap wider than 2^(1/6) < 1.125 along an axis lowers the energy, so no minimizer has one.
    reach = 1.125 * (atoms - 1)

    def coordinate(atom: int, axis: int) -> Any:
        lower = 0 if axis == atom - 1 else -reach
        return problem.variable(f"{'xyz'[axis]}{atom + 1}", lower, reach) if axis < atom else 0

    places = [[coordinate(atom, axis) for axis in range(3)] for atom in range(atoms)]
    squares = [sum((u - v) ** 2 for u, v in zip(b, a, strict=True)) for a, b in combinations(places, 2)]
    # 4 (r^-12 - r^-6), with r occurring once.
    problem.minimize(sum(4 * (square**-3 - 0.5) ** 2 - 1 for square in squares))
    return problem


def _ranks(x: Any) -> Any:
    return np.arange(1, len(x) + 1)


_RASTRIGIN, _ACKLEY = Fraction("5.12"), Fraction("32.768")
CATALOGUE = {
    "ackley": Entry(_on_cube(_ackley, -_ACKLEY, _ACKLEY), 1, "[-32.768, 32.768]", "a rippled funnel"),
    "eggholder": Entry(_on_cube(_eggholder, -512, 512), 2, "[-512, 512]", "deep wells far apart"),
    "griewank": Entry(_on_cube(_griewank, -600, 600), 1, "[-600, 600]", "a bowl less a product of cosines"),
    "keane": Entry(_keane, 2, "[0, 10]", "bumps under two constraints"),
    "lennard-jones": Entry(_lennard_jones, 2, "±1.125 (N - 1)", "the energy of a cluster; N counts atoms"),
    "michalewicz": Entry(_on_cube(_michalewicz, 0, PI), 1, "[0, pi]", "steep, narrow valleys"),
    "rana": Entry(_on_cube(_rana, -512, 512), 2, "[-512, 512]", "many wells of nearly equal depth"),
    "rastrigin": Entry(_on_cube(_rastrigin, -_RASTRIGIN, _RASTRIGIN), 1, "[-5.12, 5.12]", "a grid of wells"),
    "rosenbrock": Entry(_on_cube(_rosenbrock, -30, 30), 2, "[-30, 30]", "a curved valley"),
    "sine-envelope": Entry(_on_cube(_sine_envelope, -100, 100), 2, "[-100, 100]", "rings that fade outward"),
}


def from_catalogue(text: str) -> Problem:
    """The problem that a name with its size, such as eggholder:5, stands for."""
    name, _, size = (part.strip() for part in text.lower().replace("_", "-").partition(":"))
    if name not in CATALOGUE:
        guess = "".join(
            f" Did you mean {close}?" for close in difflib.get_close_matches(name, CATALOGUE, n=1)
        )
        raise ModelError(
            f"{text}: no such file, and no such problem in the catalogue.{guess} See `hybrid list`."
        )
    entry = CATALOGUE[name]
    if not size.isdecimal() or len(size) > 18 or int(size) < entry.least_size:
        raise ModelError(f"{text}: give a whole size of {entry.least_size} or more, as in {name}:5.")
    try:
        return entry.build(int(size))
    except ModelError as error:
        raise ModelError(f"{text}: {error}") from None
