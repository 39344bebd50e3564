"""Sums of monomials in the nodes of a graph: the normal form in which like terms meet."""

from interval.polling import poll
from interval.presolve.numbers import Number, is_zero, plus, times

Monomial = tuple[tuple[int, int], ...]  # (node, nonzero exponent), by ascending node; () is 1
Polynomial = dict[Monomial, Number]  # no coefficient is exactly 0


def constant(value: Number) -> Polynomial:
    return {} if is_zero(value) else {(): value}


def atom(node: int) -> Polynomial:
    return {((node, 1),): 1}


def constant_value(polynomial: Polynomial) -> Number | None:
    return polynomial.get((), 0) if len(polynomial) <= (() in polynomial) else None


def is_affine(polynomial: Polynomial) -> bool:
    return all(not monomial or (len(monomial) == 1 and monomial[0][1] == 1) for monomial in polynomial)


def add_term(total: Polynomial, monomial: Monomial, coefficient: Number) -> None:
    poll()
    if monomial in total:
        coefficient = plus(total[monomial], coefficient)
    if is_zero(coefficient):
        total.pop(monomial, None)
    else:
        total[monomial] = coefficient


def add_multiple(total: Polynomial, factor: Number, polynomial: Polynomial) -> None:
    for monomial, coefficient in polynomial.items():
        add_term(total, monomial, times(factor, coefficient))


def product(a: Polynomial, b: Polynomial) -> Polynomial:
    """Multiplied out."""
    total: Polynomial = {}
    for left, p in a.items():
        for right, q in b.items():
            add_term(total, _merged(left, right), times(p, q))
    return total


def _merged(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    exponents = dict(left)
    for node, exponent in right:
        exponents[node] = exponents.get(node, 0) + exponent
    return tuple(sorted(factor for factor in exponents.items() if factor[1]))
