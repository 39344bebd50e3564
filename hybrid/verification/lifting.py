"""The lifted model: every sum, product and function of the model as written becomes a numbered node.

Each rewriting here is an identity wherever the model is defined, and its coefficients are exact fractions. So
a feasible point gives each node a value, and those values lie in `ranges`.
"""

from collections import Counter
from collections.abc import Sequence
from math import inf
from typing import Any

from flint import arb, fmpq

from hybrid.verification.ranges import ENTIRE, RISING, Node, Range, domain, meet
from interval.model.expression import Expression, walk
from interval.model.model import Model, Relation

Form = dict[int, Any]  # a linear form: the coefficient of each node, and under -1 the constant
ONE: Form = {-1: fmpq(1)}
HALF = fmpq(1, 2)
LONGEST_SCALE = 256  # in bits; a longer one stays inside its factor, or repeated squares would double it


class UnknownOperation(Exception):
    pass


class Lifted:
    """It minimizes. `listed` numbers the nodes beforehand, and has no say in what they are."""

    def __init__(self, model: Model, eps_eq: float, eps_ineq: float, listed: Sequence[Any] = ()) -> None:
        self.numbers = {repr(line): k for k, line in enumerate(listed)}
        self.nodes: dict[int, Node] = {}  # each after its arguments
        self.lines: list[Any] = []
        self.ranges: dict[int, Range] = {}
        self.below: dict[int, float] = {}  # the limits of strict inequalities
        self._model = model
        self._enclosures: dict[Range, list[int]] = {}
        self._terms: dict[int, Form] = {}  # of each sum
        self._quotients: dict[Expression, tuple[Form, Form]] = {}  # those of nonnegative forms
        self._nonnegative = {-1}  # the constant, and the variables whose bounds say so
        order = list(walk(model.roots))
        uses = Counter([*model.roots, *(arg for each in order for arg in each.args)])
        forms: dict[Expression, Form] = {}
        for each in order:
            forms[each] = self._form(each, *[forms[arg] for arg in each.args])
            for arg in each.args:  # A long chain of sums would otherwise fill the memory.
                uses[arg] -= 1
                if not uses[arg]:
                    del forms[arg]
        goal = {} if model.objective is None else forms[model.objective]
        self.objective = self.node(mix((-1 if model.maximize else 1, goal)))
        self.constraints = [self.node(forms[each.body]) for each in model.constraints]
        for k, constraint in zip(self.constraints, model.constraints, strict=True):
            limit = 0.0 if constraint.is_hard else eps_ineq
            self._restrict(k, (-eps_eq, eps_eq) if constraint.relation is Relation.EQUAL else (-inf, limit))
            if constraint.relation is Relation.BELOW:
                self.below[k] = limit

    def node(self, form: Form) -> int:
        args = sorted(k for k in form if k >= 0)
        if len(form) == 1 and args and form[args[0]] == 1:
            return args[0]
        k = self._add("sum", args, [*(form[k] for k in args), form.get(-1, fmpq(0))])
        self._terms[k] = form
        return k

    def _add(self, op: str, args: Sequence[int], data: Sequence[Any] = (), whole: bool = False) -> int:
        line = ["node", op, list(args), [str(each) for each in data]]
        k = self.numbers.setdefault(repr(line), len(self.numbers))
        if k not in self.nodes:
            if op in ("sum", "product") or (op == "power" and data[0] > 0):
                whole = all(self.nodes[j].whole for j in args) and all(c.q == 1 for c in data)
            balls = tuple(map(arb, data)) if op in ("sum", "power") else ()
            self.nodes[k] = node = Node(op, tuple(args), balls, whole or op in ("step", "floor"))
            self.lines.append(line)
            if len(args) == 1:
                self._restrict(args[0], domain(node))
        return k

    def _restrict(self, k: int, to: Range) -> Form:
        self.ranges[k] = meet(self.ranges.get(k, ENTIRE), to)
        return {k: fmpq(1)}

    def _call(self, op: str, u: Form, *data: Any) -> Form:
        return {self._add(op, [self.node(u)], data): fmpq(1)}

    def _power(self, u: Form, p: Any) -> Form:
        return ONE if p == 0 else u if p == 1 else self._call("power", u, fmpq(p))

    def _factor(self, u: Form) -> tuple[Any, int]:
        """A scale and a node, so that products which differ by a constant factor share their node."""
        scale = u[min((k for k in u if k >= 0), default=-1)]
        scale = scale if scale.height_bits() <= LONGEST_SCALE else fmpq(1)
        return scale, self.node(mix((1 / scale, u)))

    def _product(self, u: Form, v: Form) -> Form:
        for a, b in ((u, v), (v, u)):
            if a.keys() <= {-1}:
                return mix((a.get(-1, 0), b))
        for a, b in ((u, v), (v, u)):
            if all(k >= 0 and self.nodes[k].op == "log" for k in b):
                return mix(*[(b[k], self._times_log(a, k)) for k in sorted(b)])
        (s, j), (t, k) = self._factor(u), self._factor(v)
        return {self._pair(j, k): s * t}

    def _times_log(self, u: Form, log: int) -> Form:
        """Multiplied out, since the terms of an entropy largely cancel."""
        inside = self._terms.get(i := self.nodes[log].args[0], {i: fmpq(1)})
        if u.keys() == inside.keys() and mix((u[min(u)], inside), (-inside[min(u)], u)) == {}:
            return mix((u[min(u)] / inside[min(u)], self._call("xlogx", inside)))
        return mix(*[(1, {log if k < 0 else self._pair(k, log): u[k]}) for k in sorted(u)])

    def _pair(self, j: int, k: int) -> int:
        return self._add("power", [j], [fmpq(2)]) if j == k else self._add("product", sorted((j, k)))

    def _constant(self, value: Any) -> Form:
        """Two enclosures are the same number only if they are the same object."""
        exact = getattr(value, "exact", value.lo if value.lo == value.hi else None)
        if exact is not None:
            return mix((fmpq(*exact.as_integer_ratio()), ONE))
        alike = self._enclosures.setdefault(ends := (value.lo + 0.0, value.hi + 0.0), [])
        alike += [id(value)] * (id(value) not in alike)
        fractions = [fmpq(*end.as_integer_ratio()) for end in ends]
        return self._restrict(self._add("constant", [], [*fractions, alike.index(id(value))]), ends)

    def _form(self, each: Expression, *args: Form) -> Form:
        call, power, product = self._call, self._power, self._product
        match each.op, args:
            case "variable", []:
                variable = self._model.variables[each.value]
                k = self._add("variable", [], [each.value], bool(variable.integer))
                self._nonnegative.update([k] * (variable.outer.lo >= 0))
                return self._restrict(k, (variable.outer.lo, variable.outer.hi))
            case "constant", []:
                return self._constant(each.value)
            case "add", _:
                return mix(*[(1, u) for u in args])
            case "sub", [u, v]:
                return mix((1, u), (-1, v))
            case "neg", [u]:
                return mix((-1, u))
            case "mul", [u, v]:
                return product(u, v)
            case "div", [u, v]:
                if all(c > 0 and k in self._nonnegative for k, c in (*u.items(), *v.items())):
                    self._quotients[each] = u, v
                return mix((1 / v[-1], u)) if v.keys() == {-1} else product(u, power(v, -1))
            case "log", _ if each.args[0] in self._quotients:  # Where it is defined, both sides are positive.
                u, v = self._quotients[each.args[0]]
                return mix((1, call("log", u)), (-1, call("log", v)))
            case (("pown" | "sqrt"), [u]):
                return power(u, HALF if each.op == "sqrt" else each.value)
            case (("powr" | "pow"), [u, *rest]):
                p = rest[0] if rest else self._constant(each.value)
                if p.keys() == {-1} and p[-1].height_bits() <= 100:  # Arb holds p − 2 exactly, if whole.
                    return power(u, p[-1])
                power(u, HALF)  # Its domain keeps the base from being negative, so the step tells a zero.
                zero = call("step", u)
                positive = call("exp", product(p, call("log", mix((1, u), (1, zero)))))
                return product(mix((1, ONE), (-1, zero)), positive)
            case op, [u] if op in ("exp", "log", "sin", "cos", "abs", "floor", "gammaln", *RISING):
                return call(op, u)
            case "tan", [u]:
                return product(call("sin", u), power(call("cos", u), -1))
            case "acos", [u]:
                return mix((1, call("asin", ONE)), (-1, call("asin", u)))
            case "atan2", [y, x]:
                cosine = product(x, power(mix((1, power(x, 2)), (1, power(y, 2))), -HALF))
                angle = mix((1, call("asin", ONE)), (-1, call("asin", cosine)))
                return product(mix((2, call("step", mix((-1, y)))), (-1, ONE)), angle)
            case (("sinh" | "cosh"), [u]):
                back = -HALF if each.op == "sinh" else HALF
                return mix((HALF, call("exp", u)), (back, call("exp", mix((-1, u)))))
            case "tanh", [u]:
                return mix((1, ONE), (-2, power(mix((1, ONE), (1, call("exp", mix((2, u))))), -1)))
            case "acosh", [u]:
                return call("asinh", product(*[power(mix((1, u), (c, ONE)), HALF) for c in (-1, 1)]))
            case "atanh", [u]:
                return mix(*[(c * HALF, call("log", mix((1, ONE), (c, u)))) for c in (1, -1)])
            case (("erfc" | "ndtr"), [u]):
                if each.op == "erfc":
                    return mix((1, ONE), (-1, call("erf", u)))
                return mix((HALF, ONE), (HALF, call("erf", product(u, power({-1: HALF}, HALF)))))
            case "gamma", [u]:  # Its sign changes at each pole.
                poles = call("floor", mix((-1, call("ramp", mix((-1, u))))))
                sign = mix((1, ONE), (-2, poles), (4, call("floor", mix((HALF, poles)))))
                return product(sign, call("exp", call("gammaln", u)))
            case "sign", [u]:
                return mix((1, call("step", mix((-1, u)))), (-1, call("step", u)))
            case "ceil", [u]:
                return mix((-1, call("floor", mix((-1, u)))))
            case (("min" | "max"), [u, v]):
                way = 1 if each.op == "max" else -1
                u, v = (v, u) if u.keys() <= {-1} else (u, v)
                return mix((1, v), (way, call("ramp", mix((way, u), (-way, v)))))
            case "select", [test, u, v]:
                taken = call("step", test)
                return mix((1, product(taken, u)), (1, product(mix((1, ONE), (-1, taken)), v)))
        raise UnknownOperation(each.op)


def mix(*terms: tuple[Any, Form]) -> Form:
    """A linear combination of forms, without zero coefficients."""
    total: Form = {}
    for weight, form in terms:
        if not total and weight == 1:
            total = dict(form)
            continue
        for k, c in form.items():
            total[k] = total.get(k, 0) + weight * c
            if total[k] == 0:
                del total[k]
    return total
