"""Symbolic derivatives for `diff`, by the chain rule in forward mode."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from hybrid.formats.minibex.scalars import ONE, ZERO, Scalar, apply, chi
from interval.model.expression import Expression

TWO = Fraction(2)

# The derivative of each function of one operand, from that operand x and the function's value y.
_SLOPES: dict[str, Callable[[Expression, Expression], Scalar]] = {
    "neg": lambda x, y: -ONE,
    "sqrt": lambda x, y: apply("div", 1 / TWO, y),
    "exp": lambda x, y: y,
    "log": lambda x, y: apply("div", ONE, x),
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: apply("neg", apply("sin", x)),
    "tan": lambda x, y: apply("add", ONE, _square(y)),
    "asin": lambda x, y: _over_root(ONE, apply("sub", ONE, _square(x))),
    "acos": lambda x, y: _over_root(-ONE, apply("sub", ONE, _square(x))),
    "atan": lambda x, y: apply("div", ONE, apply("add", ONE, _square(x))),
    "sinh": lambda x, y: apply("cosh", x),
    "cosh": lambda x, y: apply("sinh", x),
    "tanh": lambda x, y: apply("sub", ONE, _square(y)),
    "asinh": lambda x, y: _over_root(ONE, apply("add", _square(x), ONE)),
    "acosh": lambda x, y: _over_root(ONE, apply("sub", _square(x), ONE)),
    "atanh": lambda x, y: apply("div", ONE, apply("sub", ONE, _square(x))),
    "abs": lambda x, y: apply("sign", x),
    "sign": lambda x, y: ZERO,
    "floor": lambda x, y: ZERO,
    "ceil": lambda x, y: ZERO,
}


def derivatives(nodes: Sequence[Expression], by: Expression) -> dict[Expression, Scalar]:
    """The derivative of each node with respect to the node `by`. Operands must come first, as in `walk`."""
    found: dict[Expression, Scalar] = {}
    for node in nodes:
        inner = [found[arg] for arg in node.args]
        if node is by:
            found[node] = ONE
        else:
            found[node] = ZERO if all(each == ZERO for each in inner) else _chain_rule(node, inner)
    return found


def _chain_rule(node: Expression, inner: list[Scalar]) -> Scalar:
    match node.op:
        case "select":
            return chi(node.args[0], *inner[1:])
        case "min":
            return chi(apply("sub", *node.args), *inner)
        case "max":
            return chi(apply("sub", *reversed(node.args)), *inner)
    terms = [_times(_partial(node, at), each) for at, each in enumerate(inner) if each != ZERO]
    return apply("add", *terms) if len(terms) > 1 else terms[0]


def _partial(node: Expression, at: int) -> Scalar:
    """With respect to the operand at that position."""
    a, b = node.args[0], node.args[-1]
    match node.op, at:
        case ("add", _) | ("sub", 0):
            return ONE
        case "sub", 1:
            return -ONE
        case "mul", _:
            return node.args[1 - at]
        case "div", 0:
            return apply("div", ONE, b)
        case "div", 1:
            return apply("neg", apply("div", a, _square(b)))
        case "pown", _:
            return _power_rule(a, Fraction(node.value)) if node.value else ZERO
        case "powr", _:
            return _power_rule(a, Expression("constant", (), node.value))
        case "pow", 0:
            return _power_rule(a, b)
        case "pow", 1:
            return apply("mul", node, apply("log", a))
        case "atan2", _:
            return apply("div", apply("neg", a) if at else b, apply("add", _square(a), _square(b)))
    return _SLOPES[node.op](a, node)


def _power_rule(base: Expression, exponent: Scalar) -> Scalar:
    return apply("mul", exponent, apply("pow", base, apply("sub", exponent, ONE)))


def _times(a: Scalar, b: Scalar) -> Scalar:
    return a if b == ONE else b if a == ONE else apply("mul", a, b)


def _square(x: Scalar) -> Scalar:
    return apply("pow", x, TWO)


def _over_root(numerator: Scalar, x: Scalar) -> Scalar:
    return apply("div", numerator, apply("sqrt", x))
