"""Small random Python programs with branches, loops, exceptions and mutable objects, and their check.

python -m tests.support.random_programs FIRST_SEED COUNT
"""

import math
import random
import sys
import warnings

import numpy as np

from hybrid.inputs.load import build_model
from interval.model.enclose import enclose
from interval.model.errors import ModelError
from interval.model.expression import walk
from interval.model.tracing.checks import Comparison

BOUNDS = [(-3, 3)] * 3
# In characters. A longer program mostly takes longer to show the same things.
LONGEST = 800
PRELUDE = """
import math
import numpy as np

class Tank:
    count = 0
    def __init__(self, level):
        self.level = level
    def fill(self, amount):
        if amount < 0:
            return 0.5
        self.level += amount
        return self.level

def clipped(u, limit=1.5):
    if u > limit:
        return limit
    return -limit if u < -limit else u

def checked(u):
    if u > 4:
        raise ValueError("too large")
    return u

def halves(u):
    for _ in range(3):
        if u > 1:
            yield u
        u = u / 2

def f(x):
    a, b, c = x
    row, other, grown = [a, 1.0, c], [0.5, b, 2.0], [1.0]
    alias, table, tank = row, {"k": b}, Tank(1.0)
    v, w = np.zeros(3), np.array([1.0, -2.0, 0.5])
    view = w[1:]
    def bump(step):
        nonlocal c
        c = c + step
        return c
"""
RESULT = "a + 2 * b + 3 * c + sum(row) - other[0] + alias[1] + table['k'] + tank.level + v @ w + sum(grown)"


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def pick(self, *forms):
        """One of the forms, with each {} filled: e is a number, t a test, i an index and k a constant."""
        form, parts = self.random.choice(forms), {"e": self.number, "t": self.test, "k": self.constant}
        parts["i"] = lambda: str(self.random.randrange(3))
        head, *rest = form.split("{")
        return head + "".join(parts[piece[0]]() + piece[2:] for piece in rest)

    def constant(self):
        return self.random.choice(["0", "1", "2", "-1", "0.5", "-1.25", "1.75"])

    def number(self):
        if self.random.random() < 0.62:
            simple = ["a", "b", "c", "x[{i}]", "{k}", "row[{i}]", "alias[{i}]", "v[{i}]", "w[{i}]", "view[0]"]
            return self.pick(*simple, "a", "b", "table['k']", "tank.level", "len(grown)", "grown[-1]")
        return self.pick(
            *["({e} + {e})", "({e} - {e})", "({e} * {k})", "({e} if {t} else {e})"] * 2,
            *["({e} * {e})", "abs({e})", "min({e}, {e})", "max({e}, {e}, {k})", "math.sin({e})"],
            *["math.sqrt({e} + 2)", "math.log({e} + 3)", "int(clipped({e}))", "round({e})", "({e} or {e})"],
            *[
                "clipped({e})",
                "checked({e})",
                "tank.fill({e})",
                "bump({e})",
                "sorted(row)[{i}]",
                "float({t})",
            ],
            *[
                "sum(u for u in row if u > {k})",
                "sum(halves({e}))",
                "max(row, key=abs)",
                "np.sum(x[x > {k}])",
            ],
            *["other[int(clipped({e})) + 1]", "len([u for u in other if u < a])", "x[np.argmax(x)]"],
        )

    def test(self):
        return self.pick(
            *["{e} < {e}", "{e} > {k}", "{e} <= {k}", "a >= {k}", "a < {k}", "b > {k}"] * 2,
            *["({t} and {t})", "({t} or {t})", "(not {t})", "{k} < {e} <= {e}", "{e} == {k}", "b != {k}"],
            *["any(u > {k} for u in row)", "np.all(x > {k})", "np.sqrt(b + 1) > {k}", "np.isnan(np.sqrt(a))"],
        )

    def block(self, depth, in_loop):
        lines = [line for _ in range(self.random.randint(1, 3)) for line in self.statement(depth, in_loop)]
        if depth > 1 and self.random.random() < 0.25:
            lines.append(self.pick("return {e}", "raise ValueError", *["break", "continue"] * 2 * in_loop))
        return ["    " + line for line in lines]

    def statement(self, depth, in_loop):
        kind = self.random.random() * (1 if depth < 3 else 0.5)
        if kind < 0.5:
            return [
                self.pick(
                    *[
                        "a = {e}",
                        "b += {e}",
                        "c -= {e}",
                        "a, b = b, {e}",
                        "row[{i}] = {e}",
                        "alias[{i}] += {e}",
                    ],
                    *["v[{i}] = {e}", "view[1] = {e}", "w[{i}] += {k}", "v = v + {e}", "v[x > {k}] = {e}"],
                    *["table['k'] = {e}", "tank.level = {e}", "grown.append({e})", "alias = other"],
                    *[
                        "row.reverse()",
                        "v += x",
                        "other = [{e}, {k}, {e}]",
                        "Tank.count = {e}; a += tank.count",
                    ],
                )
            ]

        def body(loops=in_loop):
            return self.block(depth + 1, loops)

        if kind < 0.78:
            lines = [self.pick("if {t}:"), *body()]
            lines += [self.pick("elif {t}:"), *body()] if self.random.random() < 0.3 else []
            return lines + (["else:", *body()] if self.random.random() < 0.5 else [])
        if kind < 0.88:
            heads = ["for b in ({k}, {e}):", "for _ in range(2):", "for _ in range(int(abs(x[{i}]))):"]
            lines = [self.pick(*heads, "for _, (c, a) in enumerate(zip(row, w)):"), *body(True)]
            return lines + (["else:", *body()] if self.random.random() < 0.2 else [])
        if kind < 0.93:
            return [
                self.pick(f"n{depth} = x[{{i}}]"),
                f"while n{depth} > 0.7:",
                f"    n{depth} -= 1",
                *body(True),
            ]
        lines = ["try:", *body(), "except ValueError:", *body()]
        return lines + (["finally:", self.pick("    c += {k}")] if self.random.random() < 0.3 else [])


def program(seed):
    writer = Writer(seed)
    while True:
        body = "\n".join([*writer.block(1, False), *writer.block(1, False), f"    return {RESULT}"])
        if len(body) <= LONGEST:
            return PRELUDE + body


def run(source, point):
    """Each call gets a fresh module, since a program may change its class."""
    names = {}
    exec(source, names)
    try:
        with np.errstate(all="ignore"):
            return float(names["f"](np.array(point)))
    except ValueError:
        return None


def check(seed):
    """Whether the program was traced. The tracer's own comparison is off, so that it hides no fault."""
    source, names = program(seed), {}
    exec(source, names)
    checking, Comparison.check_samples = Comparison.check_samples, lambda self: None
    try:
        objective = build_model(names["f"], BOUNDS).objective
    except ModelError:
        return False
    finally:
        Comparison.check_samples = checking
    assert names["Tank"].count == 0
    nodes, rng = list(walk([objective])), random.Random(seed)
    for _ in range(24):
        point = [rng.choice([rng.uniform(-3, 3), rng.randint(-12, 12) / 4]) for _ in BOUNDS]
        expected, found = run(source, point), enclose(nodes, point).get(objective)
        message = f"seed {seed} at {point}: {expected} and {found}\n{source}"
        if expected is None:
            assert found is None, message
        elif found is not None:
            assert found.lo - 1e-9 <= expected <= found.hi + 1e-9, message
        else:  # rounding may leave open which side of a jump, or of a domain's edge, the point is on
            assert not math.isfinite(expected) or is_doubtful(nodes, point), message
    return True


def is_doubtful(nodes, point):
    values = enclose(nodes, point)
    tests = [values.get(node.args[0]) for node in nodes if node.op in ("select", "sqrt", "log")]
    return any(test is not None and test.lo < test.hi and 0.0 in test for test in tests)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    first, count = map(int, sys.argv[1:])
    print(f"{sum(map(check, range(first, first + count)))} of {count} programs were traced, all correctly")
