"""Checks a point against what `BranchAndCut.describe_root` gives, in pairs of fractions."""

from fractions import Fraction


def times(a, b):
    products = [x * y for x in a for y in b]
    return min(products), max(products)


def exact(x):
    return Fraction(x.lo), Fraction(x.hi)


def weighted_sum(columns, coefficients, values):
    terms = [times(exact(a), values[j]) for j, a in zip(columns, coefficients, strict=True)]
    return sum(lo for lo, _ in terms), sum(hi for _, hi in terms)


def lift(nodes, x, other):
    """Fractions around the value of each column."""
    values = [(Fraction(each), Fraction(each)) for each in x]
    for name, operands, coefficients, parameter in nodes:
        if name == "linear":
            (lo, hi), (low, high) = weighted_sum(operands, coefficients, values), exact(parameter)
            values.append((lo + low, hi + high))
        elif name in ("mul", "sqr"):
            values.append(times(values[operands[0]], values[operands[-1]]))
        else:
            values.append(other(name, [values[j] for j in operands], parameter))
    return values


def cut_off_by_root(root, x, other=None):
    """The ranges and rows that the point breaks. `other` gives the values of all but sums and products."""
    nodes, box, rows = root
    values = lift(nodes, x, other)
    found = [
        f"column {j} at {x}"
        for j, ((lo, hi), (low, high)) in enumerate(zip(values, box.tolist(), strict=True))
        if hi < low or high < lo
    ]
    for i, (columns, coefficients, allowed) in enumerate(rows):
        lo, hi = weighted_sum(columns, coefficients, values)
        if hi < allowed.lo or allowed.hi < lo:
            found.append(f"row {i} at {x}")
    return found
