"""The planes between which a node lies, as a function of its arguments."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence

from flint import arb

from hybrid.verification.ranges import NOUGHT, ZERO, Ball, Node, Range, ball, down, enclose, minus, times, up

# Slopes, an offset and a range, such that the node − Σ slope × argument − offset lies in the range.
Plane = tuple[Sequence[Ball], Ball, Range]


def plane(node: Node, box: Callable[[int], Range], point: Sequence[float]) -> Plane:
    match node.op, node.args, point:
        case "sum", _, []:
            return node.data, node.data[-1], ZERO
        case "product", [i, j], [s, t]:  # uv − tu − sv + st = (u − s)(v − t)
            return (arb(t), arb(s)), -arb(s) * t, times(minus(box(i), s), minus(box(j), t))
        case op, [i], [t] if op != "sum":  # By Taylor's theorem, a tangent misses f''(ξ) (u − t)² / 2.
            t = min(max(t, (u := box(i))[0]), u[1])
            value, slope = ball(enclose(node, (t, t))), ball(enclose(node, (t, t), 1))
            return [slope], value - slope * t, _bend(node, u, t, (0.0, 0.5))
        case _, [i], []:
            return _chord(node, *box(i))
    raise ValueError(f"a {node.op} has no plane with {len(point)} coordinates")


def _chord(node: Node, a: float, b: float) -> Plane:
    """Whatever the slope, f(u) − slope × u strays from its own chord by f''(ξ) (u − a)(u − b) / 2."""
    if not b - a < 1e300:
        return [NOUGHT], NOUGHT, enclose(node, (a, b))
    first, last = enclose(node, (a, a)), enclose(node, (b, b))
    slope = arb((last[0] - first[0]) / (b - a) if a < b else 0)
    ends = [ball(first) - slope * a, ball(last) - slope * b]
    if node.op == "table":  # It is straight between its knots.
        knots, values = node.data
        ends += [values[j] - slope * knots[j] for j in range(bisect_right(knots, a), bisect_left(knots, b))]
    least, most = ZERO if node.op == "table" else _bend(node, (a, b), a, (-0.125, 0.0))
    return [slope], NOUGHT, (min(down(end + least) for end in ends), max(up(end + most) for end in ends))


def _bend(node: Node, u: Range, t: float, share: Range) -> Range:
    """The range of share × f'' × (u − t)²."""
    distance = 0.0, max(map(abs, minus(u, t)))
    return times(enclose(node, u, 2), times(share, times(distance, distance)))
