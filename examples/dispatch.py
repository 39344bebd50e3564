"""The cheapest way for four generators to meet a demand, as a Pyomo model. The data are made up."""

from collections import namedtuple

import numpy as np
import pyomo.environ as pyo
from matplotlib.figure import Figure

import hybrid.pyomo  # noqa: F401 (it adds the solver "hybrid" to Pyomo)

DEMAND = 750  # MW
Unit = namedtuple("Unit", "least most idle slope bend ripple valve")
UNITS = {
    "north": Unit(100, 420, 520, 17.8, 0.0042, 260, 85),
    "river": Unit(80, 320, 380, 18.1, 0.0051, 190, 70),
    "harbour": Unit(50, 200, 210, 18.9, 0.0090, 140, 45),
    "old": Unit(40, 150, 280, 19.6, 0.0120, 110, 40),
}


def hourly_cost(unit, power, sin=pyo.sin):
    smooth = unit.idle + unit.slope * power + unit.bend * power**2
    return smooth + unit.ripple * abs(sin(np.pi * (power - unit.least) / unit.valve))


model = pyo.ConcreteModel()
model.units = pyo.Set(initialize=list(UNITS))
model.on = pyo.Var(model.units, within=pyo.Binary)
model.power = pyo.Var(model.units, bounds=lambda _, u: (UNITS[u].least, UNITS[u].most))
model.cost = pyo.Objective(expr=sum(model.on[u] * hourly_cost(UNITS[u], model.power[u]) for u in UNITS))
model.demand = pyo.Constraint(expr=sum(model.on[u] * model.power[u] for u in UNITS) >= DEMAND)

results = pyo.SolverFactory("hybrid").solve(model, options={"time_limit": 60})

print("termination:", results.solver.termination_condition)
print("the least cost is between", results.problem.lower_bound, "and", results.problem.upper_bound)
for u in UNITS:
    print(f"{u:8}", f"{model.power[u].value:.2f} MW" if model.on[u].value else "off")

figure = Figure(figsize=(7.5, 3.8), layout="constrained")
axes = figure.subplots()
for u, unit in UNITS.items():
    power = np.linspace(unit.least, unit.most, 2000)
    (curve,) = axes.plot(power, hourly_cost(unit, power, np.sin) / power, label=u)
    if model.on[u].value:
        chosen = model.power[u].value
        axes.plot(chosen, hourly_cost(unit, chosen, np.sin) / chosen, "o", ms=9, color=curve.get_color())
axes.plot([], [], "ko", label="proven cheapest plan")
axes.set(xlabel="power, MW", ylabel="cost of a MWh")
axes.legend(frameon=False)
figure.savefig("dispatch.png")
