"""An objective that grows in proportion along each ray from the origin is least on the faces of its box.

The Gibbs energy of a phase is such a function, and so is its Lagrangian. Its minimizers then fill a whole
ray, which boxes would have to cover from end to end, while each face holds at most one point of that ray.

Let f(t x) = t f(x) + t log(t) r(x) for t > 0, with a domain that does not depend on t. Take x where a ray
leaves the box, so that t <= 1 inside. If r(x) <= 0, f is concave in t, and least at an end. Otherwise f lies
between t f(x) - r(x) / e and t f(x), which is least at an end too. Rounded coefficients leave a tiny r.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import attrgetter
from typing import Any

from interval._core import Interval
from interval.presolve.flat import FlatModel
from interval.presolve.graph import Graph
from interval.presolve.numbers import Number, enclosure, is_zero, plus, times
from interval.search import Array
from interval.structure.method import Goal, Method, Notes, Resources, Turn
from interval.structure.part import Part, restore_parts, save_parts
from interval.structure.sums import Terms, expand, with_fixed

MOST_VARIABLES = 6  # with more, the faces are too many for one dimension less to pay


def degrees(graph: Graph, roots: Terms) -> dict[int, Fraction]:
    """The d with u(t x) = t^d u(x) for all t > 0, for the nodes u that are known to have one."""
    known: dict[int, Fraction] = {}
    for node in sorted(graph.reach(roots)):
        op, operands, _, parameter = graph.nodes[node]
        if any(each not in known for each in operands):
            continue
        d = [known[each] for each in operands]
        if op == "variable":
            known[node] = Fraction(1)
        elif not any(d):
            known[node] = Fraction(0)
        elif op in ("linear", "abs", "min", "max") and len(set(d)) == 1 and is_zero(parameter):
            known[node] = d[0]
        elif op in ("mul", "div"):
            known[node] = d[0] + d[1] if op == "mul" else d[0] - d[1]
        elif op in ("sqr", "sqrt"):
            known[node] = 2 * d[0] if op == "sqr" else d[0] / 2
        elif op in ("pown", "powr") and not isinstance(parameter, Interval):
            known[node] = parameter * d[0]
    return known


def find_shortfall(model: FlatModel, terms: Terms, variables: list[int]) -> float:
    """How far the sum of the terms can fall below its least value on the faces. Infinite if unknown."""
    graph, sides = model.graph, [model.variables[i] for i in variables]
    if model.conditions or not 2 <= len(sides) <= MOST_VARIABLES:
        return math.inf
    if any(
        each.integer or each.inner.is_empty or not 0 <= each.outer.lo < each.outer.hi < math.inf
        for each in sides
    ):
        return math.inf
    degree = degrees(graph, terms)
    r: Terms = {}
    for node, coefficient in terms.items():
        if degree.get(node) != 1:
            if (part := _logarithmic_part(graph, node, degree)) is None:
                return math.inf
            r[part[0]] = plus(r.get(part[0], 0), times(coefficient, part[1]))
    most = sum((enclosure(c) * graph.range(node) for node, c in expand(graph, r)[0].items()), Interval(0)).hi
    return max(most, 0.0)  # which is above r / e


def _logarithmic_part(graph: Graph, node: int, degree: dict[int, Fraction]) -> tuple[int, Number] | None:
    """(u, d) for a node that is u log(v), where u has degree 1 and v degree d. Its r is then d u."""
    op, operands, _, _ = graph.nodes[node]
    if op == "xlogx" and degree.get(operands[0]) == 1:
        return operands[0], 1
    for u, log in (operands, operands[::-1]) if op == "mul" else ():
        if degree.get(u) == 1 and graph.nodes[log].op == "log" and graph.nodes[log].operands[0] in degree:
            return u, degree[graph.nodes[log].operands[0]]
    return None


class Rays(Method):
    """A ray leaves the box by an upper bound, and enters by a positive lower one or else at the origin.

    It can be followed back to the origin, where f is 0. So the entries matter only if f > 0 at all exits.
    """

    saved_as = "Rays"

    def __init__(
        self, model: FlatModel, variables: list[int], constant: Number, shortfall: float, resources: Resources
    ) -> None:
        memory = resources.memory_limit // (2 * len(variables))
        super().__init__(model, replace(resources, eps_obj=resources.eps_obj / 2, memory_limit=memory))
        sides = {i: model.variables[i].outer for i in variables}
        self._exits = [Part(partial(with_fixed, model, i, x.hi)) for i, x in sides.items()]
        self._entries = [
            Part(partial(with_fixed, model, i, side.lo)) for i, side in sides.items() if side.lo > 0
        ]
        self._at_origin = enclosure(constant).lo
        self._shortfall = shortfall

    def is_useful(self, goal: Goal) -> bool:
        face = self._weakest()
        return face is not None and face.step.outcome is None

    def turn(self, goal: Goal) -> Turn[list[Array]]:
        face = self._weakest()
        assert face is not None
        self.work += yield from face.turn(self.resources)
        least = min(self._at_entries(), *(each.lower for each in self._exits))
        bound = (Interval(least) - self._shortfall).lo if math.isfinite(least) else least
        self.lower_bound = max(self.lower_bound, bound)
        best = face.step.incumbent
        return [best.x.copy()] if best is not None and best.value < goal.upper_bound else []

    def save(self) -> Notes:
        return save_parts(self._exits + self._entries)

    def restore(self, notes: Notes) -> None:
        restore_parts(self._exits + self._entries, notes)

    def statistics(self) -> dict[str, Any]:
        return {"method": "rays", "summary": "proportional along rays from the origin"}

    def _at_entries(self) -> float:
        return max(self._at_origin, min((face.lower for face in self._entries), default=-math.inf))

    def _weakest(self) -> Part | None:
        lower = attrgetter("lower")
        face = min(self._exits, key=lower)
        return face if face.lower <= self._at_entries() else min(self._entries, key=lower, default=None)
