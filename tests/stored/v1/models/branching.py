"""It branches on a variable, which version 0.1.0 could not trace."""

bounds = [(-5, 5)] * 2


def objective(x):
    if x[0] > 3:
        return 9.0
    return (x[0] - 1) ** 2 + (x[1] + 2) ** 2
