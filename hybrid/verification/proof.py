"""Replaying the steps of a certificate. A proof holds once it has closed every box."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

from flint import arb, ctx

from hybrid.verification.lifting import Lifted
from hybrid.verification.ranges import Node
from hybrid.verification.rules import PRECISION, Box
from hybrid.verification.taylor import second_order
from interval.model.model import Model

MOST_RANGES = 30_000_000  # in all open boxes together, so that no file can exhaust the memory


class Flaw(Exception):
    """A step that does not hold, or a proof that is not whole."""


def replay(
    model: Model, eps_eq: float, eps_ineq: float, bound: float, steps: Iterator[tuple[int, Any]]
) -> int:
    """Shows that the minimized objective is at least `bound` at every feasible point. Counts the boxes."""
    listed: list[Any] = []
    for number, step in steps:
        if step[0] != "node":
            steps = chain([(number, step)], steps)
            break
        listed.append(step)
    with ctx.workprec(PRECISION):
        lifted = Lifted(model, eps_eq, eps_ineq, listed)
        if not len(listed) == len(lifted.numbers) == len(lifted.nodes):
            raise Flaw("its nodes are not those of this model")
        # Each open box has a goal: a node, and the bound that it must be shown to keep there.
        pending: list[tuple[Box, int, float]] = []
        closed, number = 0, 1
        for number, step in steps:
            try:
                if not pending and closed:
                    raise ValueError("the proof has ended already")
                if not pending and step[0] in ("sum", "table"):
                    define(lifted, step)
                    continue
                pending = pending or [(Box(lifted), lifted.objective, bound)]
                _apply(step, pending)
                closed += step[0] == "close"
            except (LookupError, ValueError) as error:
                cause = "there is no such node" if isinstance(error, LookupError) else error
                raise Flaw(f"the step {step[0]} on line {number} fails: {cause}") from None
    if pending or not closed:
        raise Flaw("it ends before every box is closed")
    return closed


def define(lifted: Lifted, step: Any) -> int:
    """A further node. Sums and tables have a value everywhere, so they rule out no point."""
    if step[0] == "sum":
        node = Node("sum", tuple(k for k, _ in step[1]), (*(arb(c) for _, c in step[1]), arb(0)))
    else:
        node = Node("table", (step[1],), (knots := step[2], values := step[3]))
        if not (0 < len(knots) == len(values) and all(a < b for a, b in pairwise(knots))):
            raise ValueError("the knots must rise, and have one value each")
    if not lifted.nodes.keys() >= set(node.args):
        raise KeyError
    lifted.nodes[len(lifted.nodes)] = node
    return len(lifted.nodes) - 1


def _apply(step: Any, pending: list[tuple[Box, int, float]]) -> None:
    box, goal, bound = pending[-1]
    if len(pending) * (len(box.lo) + 100) > MOST_RANGES:
        raise ValueError("too many boxes are open")
    match step:
        case ["split", k, ("<=" | ">=") as side, value]:
            parts = [
                (box.part(k, value, box.hi[k]), goal, bound),
                (box.part(k, box.lo[k], value), goal, bound),
            ]
            pending[-1:] = parts if side == "<=" else parts[::-1]
        case ["lemma", k, least]:
            pending[-1:] = [(box.part(k, least, box.hi[k]), goal, bound), (box, k, least)]
        case ["close"]:
            if not (box.empty or box.lo[goal] >= bound):
                raise ValueError(
                    f"in this box, node {goal} is only known to be >= {box.lo[goal]}, not {bound}"
                )
            pending.pop()
        case ["propagate", nodes]:
            for k in nodes:
                if not box.empty:
                    box.propagate(k)
        case ["combine", planes]:
            if not box.empty:
                box.combine(planes)
        case ["taylor", weights, centre, factor]:
            if not box.empty:
                second_order(box, weights, centre, factor)
        case _:
            raise ValueError("it has no place here")
