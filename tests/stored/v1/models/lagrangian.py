"""Blocks that one constraint ties together."""

import numpy as np

bounds = [(-4, 4)] * 24


def objective(x):
    a, b, c = x.reshape(3, 8)
    return np.sum(np.sin(np.arange(2, 10) * a * b) + np.cos(3 * b * c + a) + (a - c) ** 2 / 9 + b / 7)


def constraints(x):
    return np.sum(x) <= 10
