"""Logarithmic axes whose labels never overprint."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

MOST_TICKS = 7


def decades(*ranges: Any) -> tuple[float, float]:
    """Limits that hold the ranges, and two ticks at least."""
    ends = [end for each in ranges for end in each if 0 < end < np.inf] or [1.0]
    return 10 ** np.floor(np.log10(min(ends)) - 0.1), 10 ** np.ceil(np.log10(max(ends)) + 0.1)


def label_decades(axes: Axes) -> None:
    """Matplotlib would also label the ticks between them, in a long form, wherever the range is short."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            axis.set_major_locator(LogLocator(numticks=MOST_TICKS))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_locator(NullLocator())
