"""Where to put pairs of antennas on a line, so that the strongest sidelobe is as weak as it can be."""

import numpy as np

from hybrid import Problem

DIRECTIONS = np.linspace(0.2, 1, 25)  # the sines of the angles outside the main beam


def antenna(pairs):
    problem = Problem()
    offsets = problem.variable("offset", 0.25, 4, shape=pairs)  # from the centre, in wavelengths
    signal = np.mean(np.cos(2 * np.pi * np.outer(DIRECTIONS, offsets)), axis=1)
    problem.minimize(np.max(np.abs(signal)))
    problem.subject_to(np.diff(offsets) >= 0.5)
    return problem
