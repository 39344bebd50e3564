"""Where did a bang come from? A fit to the times at which microphones heard it. The data are made up."""

from pathlib import Path

import numpy as np
import scipy.optimize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import hybrid

SOUND = 343.0  # metres a second
NAMES = ["east", "north", "moment"]
LOWER, UPPER = [0, -400, 0], [700, 400, 3]

data = np.loadtxt(Path(__file__).with_name("bang.csv"), delimiter=",", skiprows=1)
microphones, times = data[:, :2], data[:, 2]


def arrival(microphones, east, north, moment):
    return moment + np.hypot(microphones[:, 0] - east, microphones[:, 1] - north) / SOUND


def squares(parameters, microphones, times):
    return np.sum((arrival(microphones, *parameters) - times) ** 2)


def ranges(microphones, times):
    problem = hybrid.Problem()
    parameters = [problem.variable(*each) for each in zip(NAMES, LOWER, UPPER, strict=True)]
    problem.minimize(squares(parameters, microphones, times))
    return hybrid.ranges(problem, confidence=0.95, observations=len(times))


def show(title, best, covariance):
    print(f"{title}: sum of squares {squares(best, microphones, times):.6f}")
    for name, value, error in zip(NAMES, best, np.sqrt(np.diag(covariance)), strict=True):
        print(f"  {name:6}  {value:8.2f} ± {error:.2f}")


local, covariance = scipy.optimize.curve_fit(arrival, microphones, times, p0=[350, -100, 1])
show("SciPy", local, covariance)

best, covariance = hybrid.curve_fit(arrival, microphones, times, bounds=(LOWER, UPPER))
show("proven best", best, covariance)

before = ranges(microphones, times)
print(before)

more_microphones, more_times = np.vstack([microphones, [250, 120]]), np.append(times, 1.741)
after = ranges(more_microphones, more_times)
print(after)


def draw(axes, microphones, times, found):
    """The shading is sampled on a grid, with the best moment for each place. Only the box is proven."""
    east, north = np.meshgrid(np.linspace(380, 480, 200), np.linspace(-250, 250, 600))
    delays = times - arrival(microphones, east[..., None], north[..., None], 0)
    least = len(times) * np.var(delays, axis=-1)
    axes.contourf(east, north, least, [0, found.level], colors="tab:orange")
    axes.fill([], [], color="tab:orange", label="places that fit")
    corner, sides = found.box[:2, 0], found.box[:2, 1] - found.box[:2, 0]
    axes.add_patch(Rectangle(corner, *sides, fill=False, color="tab:blue", label="proven ranges"))
    axes.axhline(0, color="0.88", linewidth=9, zorder=0)
    axes.plot(*microphones.T, "k^", label="microphones")
    axes.set(title=f"{len(times)} microphones", xlabel="east, m", xlim=(-30, 730), aspect="equal")


figure = Figure(figsize=(9, 3.6), layout="constrained")
left, right = figure.subplots(1, 2, sharey=True)
draw(left, microphones, times, before)
draw(right, more_microphones, more_times, after)
left.annotate("SciPy's fit", local[:2], (520, -200), arrowprops={"arrowstyle": "->"})
left.annotate("best fit", best[:2], (520, 190), arrowprops={"arrowstyle": "->"})
left.set(ylabel="north, m")
left.legend(loc="lower left", frameon=False)
figure.savefig("bang.png")
