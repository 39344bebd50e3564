"""A 0-1 polynomial of degree 3."""

bounds = [(0, 1)] * 18
integrality = True


def objective(x):
    return sum(
        ((7 * i + 3 * j) % 11 - 5) * x[i] * x[j] * x[(i + j) % 18] for i in range(18) for j in range(i)
    )
