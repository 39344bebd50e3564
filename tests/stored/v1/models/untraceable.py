"""It hands its argument to compiled code."""

import struct

bounds = [(-5, 5)] * 2


def objective(x):
    a, b = struct.unpack("2d", struct.pack("2d", *x))
    return (a - 1) ** 2 + (b + 2) ** 2
