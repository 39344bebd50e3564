"""The lightest coil spring, from stock wire and with a whole number of coils. The data are made up."""

import numpy as np
from matplotlib.figure import Figure

from hybrid import Problem, solve_hybrid

# Lengths are in mm, forces in N and masses in g.
SHEAR_MODULUS, DENSITY, ALLOWED_STRESS = 79_300, 7.85e-3, 620
LOAD, WIRE_STEP = 500, 0.5


def mass(wire, diameter, coils):
    return DENSITY * (np.pi * wire**2 / 4) * np.pi * diameter * (coils + 2)


def requirements(wire, diameter, coils, bore):
    index = diameter / wire
    wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stress = wahl * 8 * LOAD * diameter / (np.pi * wire**3)
    rate = SHEAR_MODULUS * wire**4 / (8 * diameter**3 * coils)
    return {
        "strong enough": stress <= ALLOWED_STRESS,
        "stiff enough": rate >= 19,
        "soft enough": rate <= 21,
        "fits the bore": diameter + wire <= bore,
        "short enough": (coils + 2) * wire <= 60,
        "can be wound": index >= 4,
    }


def design(bore, whole=True):
    problem = Problem()
    declare = problem.integer if whole else problem.variable
    wire = WIRE_STEP * declare("size", 6, 14)
    coils = declare("coils", 3, 15)
    diameter = problem.variable("diameter", 15, 60)
    problem.minimize(mass(wire, diameter, coils))
    problem.subject_to(*requirements(wire, diameter, coils, bore).values())
    return solve_hybrid(problem)


best = design(bore=55)
print(best)

relaxed = design(bore=55, whole=False)
size, coils, diameter = relaxed.x
print(f"without integers: {relaxed.fun:.2f} g, size {size:.2f}, {coils:.2f} coils, diameter {diameter:.2f}")
rounded = requirements(WIRE_STEP * round(size), diameter, round(coils), bore=55)
print("rounded, it is not:", ", ".join(name for name, holds in rounded.items() if not holds))

narrow = design(bore=25)
print(f"in a bore of 25 mm: {narrow.status}: {narrow.message}")

# The picture samples the diameter on a grid, for each wire and number of coils.
wires, counts, diameters = np.meshgrid(
    WIRE_STEP * np.arange(6, 15), np.arange(3, 16), np.linspace(15, 60, 4501), indexing="ij", sparse=True
)
works = np.all(np.broadcast_arrays(*requirements(wires, diameters, counts, bore=55).values()), axis=0)
lightest = np.where(works, mass(wires, diameters, counts), np.inf).min(axis=2)

figure = Figure(figsize=(7.5, 4.2), layout="constrained")
axes = figure.subplots()
for (i, j), grams in np.ndenumerate(lightest):
    place = counts.flat[j], wires.flat[i]
    if np.isfinite(grams):
        axes.text(*place, f"{grams:.0f}", ha="center", va="center", color="tab:blue", weight="bold")
    else:
        axes.plot(*place, ".", color="0.8")
axes.plot(
    best.x[1], WIRE_STEP * best.x[0], "o", ms=22, mfc="none", color="tab:green", label="proven lightest"
)
axes.plot(coils, WIRE_STEP * size, "x", ms=8, mew=2, color="tab:red", label="lightest without integers")
axes.set(xlabel="active coils", ylabel="wire, mm", xticks=counts.ravel(), yticks=wires.ravel())
axes.set_title("Grams of the lightest spring that works; a dot where none does")
figure.legend(loc="outside lower center", ncols=2, markerscale=0.7, frameon=False)
figure.savefig("spring.png")
