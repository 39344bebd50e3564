"""The second-order rule: a Lagrangian lies above its tangent plane, but for what its Hessian lacks."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

from flint import arb, arb_mat

from hybrid.verification.ranges import Ball, Range, ball, domain, down, enclose, hull, meet, minus, times, up
from hybrid.verification.rules import Box

MOST_ENTRIES = 10_000_000  # of all the nodes' gradients together, so that no step can exhaust the memory
Weights = Sequence[Sequence[Any]]  # each a node z, w and q >= 0, for the term w z + q (z − lo)(z − hi)


def second_order(box: Box, weights: Weights, centre: Any, factor: list[list[float]]) -> None:
    """F is the sum of the terms, as a function of the nodes in `centre`. In the box, F <= Σ w z.

    With d the step from the centre, F = F(c) + F'(c) d + d'Hd / 2 for a Hessian H from somewhere between. For
    any factor R, d'Hd >= d'Ed with E = H − R'R, and 2 |d_i d_j| <= d_i² r_j / r_i + d_j² r_i / r_j.
    """
    n, at = len(centre), dict(centre)
    if len(at) < n or len(factor) > n or {*map(len, factor)} - {n} or any(q < 0 for *_, q in weights):
        raise ValueError("a node has two centres, the factor does not fit, or a square has a negative weight")
    if n * len(box.nodes) > MOST_ENTRIES:
        raise ValueError("it has too many centres")
    near = derivatives(box, weights, {k: (c, c) for k, c in centre}, order=1)
    wide = derivatives(box, weights, {k: hull(box[k], (c, c)) for k, c in centre}, order=2)
    if near is None or wide is None:
        return
    root = arb_mat(len(factor), n, [entry for row in factor for entry in row])
    rest = (arb_mat(wide[1]) - root.transpose() * root).tolist()
    reach = [arb(max(map(abs, minus(box[k], c)))) for k, c in centre]
    limit, total = -near[0], dict(zip(at, near[1], strict=True))
    for i, (k, c) in enumerate(centre):
        others = [abs(e) * reach[j] for j, e in enumerate(rest[i]) if j != i and not e.is_zero()]
        if others or not rest[i][i] >= 0:
            limit += max(0.0, up((sum(others, arb(0)) - rest[i][i] * reach[i]) * reach[i] / 2))
        limit += total[k] * c
    for k, w, _ in weights:
        total[k] = total.get(k, arb(0)) - w
    box.conclude(total.items(), limit)


def derivatives(box: Box, weights: Weights, leaves: dict[int, Range], order: int) -> tuple[Ball, Any] | None:
    """F over the ranges of the leaves, and its gradient or its Hessian. None unless F is smooth there.

    The way from the centre to a feasible point may pass infeasible ones, so the ranges are computed afresh.
    """
    needed = {k for k, _, _ in weights} | leaves.keys()
    for k in reversed(box.nodes):
        if k in needed and k not in leaves:
            needed.update(box.nodes[k].args)
    path, n = [k for k in box.nodes if k in needed], len(leaves)
    ranges: dict[int, Range] = {}
    values: dict[int, Ball] = {}
    slopes: dict[int, list[tuple[int, Ball]]] = {}
    bends: dict[int, list[tuple[int, int, Ball]]] = {}
    for k in path:
        node = box.nodes[k]
        if k in leaves or node.op in ("variable", "constant"):
            ranges[k] = leaves.get(k, box[k])
        elif node.op == "sum":
            slopes[k] = list(zip(node.args, node.data, strict=False))
            values[k] = sum((c * values[j] for j, c in slopes[k]), node.data[-1])
            ranges[k] = down(values[k]), up(values[k])
            continue
        elif node.op == "product":
            i, j = node.args
            ranges[k] = times(ranges[i], ranges[j])
            slopes[k], bends[k] = [(i, values[j]), (j, values[i])], [(i, j, arb(1)), (j, i, arb(1))]
        else:
            u = ranges[i := node.args[0]]
            if meet(u, domain(node)) != u or not all(map(isfinite, bend := enclose(node, u, order))):
                return None
            ranges[k] = enclose(node, u)
            slopes[k], bends[k] = [(i, ball(enclose(node, u, 1)))], [(i, i, ball(bend))]
        values[k] = ball(ranges[k])
    value, adjoint = arb(0), dict.fromkeys(path, arb(0))
    for k, w, q in weights:
        z, (lo, hi) = values[k], box[k]
        value += w * z + (q * (z - lo) * (z - hi) if q else 0)
        adjoint[k] += w + (q * (2 * z - lo - hi) if q else 0)
    for k in reversed(path):
        for j, slope in slopes.get(k, ()):
            adjoint[j] += adjoint[k] * slope
    if order == 1:
        return value, [adjoint[k] for k in leaves]
    # The Hessian's rows are the gradients of the leaves' adjoints.
    flat = arb_mat(1, n)
    gradient = {k: arb_mat(1, n, [int(j == k) for j in leaves]) for k in leaves}
    for k in path:
        if k not in leaves:
            gradient[k] = sum((gradient[j] * slope for j, slope in slopes.get(k, ())), flat)
    rows = dict.fromkeys(path, flat)
    for k, _, q in weights:
        rows[k] = rows[k] + gradient[k] * arb(q) * 2 if q else rows[k]
    for k in reversed(path):
        for i, j, bend in bends.get(k, ()):
            rows[i] = rows[i] + gradient[j] * (adjoint[k] * bend)
        for j, slope in slopes.get(k, ()) if rows[k] is not flat else ():
            rows[j] = rows[j] + rows[k] * slope
    return value, [rows[k].entries() for k in leaves]
