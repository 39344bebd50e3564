"""Pictures of solves. Matplotlib is imported on first use, and pyplot's global state is never touched."""

from hybrid.plots.figures import check_picture, plot_comparison, plot_solve
from hybrid.plots.plane import Snapshots

__all__ = ["Snapshots", "check_picture", "plot_comparison", "plot_solve"]
