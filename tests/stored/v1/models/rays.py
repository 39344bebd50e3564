"""A Gibbs energy, which grows in proportion along each ray from the origin."""

import numpy as np

bounds = [(0.001, 1)] * 3


def objective(x):
    total = np.sum(x)
    mixing = (3 * x[0] * x[1] + 2 * x[1] * x[2] + 4 * x[0] * x[2]) / total
    return np.sum(x * np.log(x / total)) + mixing + total / 4
