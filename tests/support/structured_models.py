"""Seeded random models with a structure, and a hunt for false bounds on them.

python -m tests.support.structured_models FIRST_SEED COUNT
"""

import math
import sys
from collections import Counter
from fractions import Fraction

from interval.model import build
from interval.model.bounds import bounded_variable
from interval.model.model import Constraint, Model, Relation
from interval.options import AUTO
from interval.search import Program, Setup
from interval.structure.chain import Chain
from interval.structure.detect import find_methods
from interval.structure.method import Goal, Resources, Slice
from interval.structure.structured_search import StructuredSearch
from tests.support import oracle
from tests.support.random_models import Maker, sample
from tests.support.soundness import run
from tests.support.trial import EPS_EQ, confirmed_value, likely_feasible, minimized_value


class StructuredMaker(Maker):
    """The variables are shuffled, and the terms may be rough or undefined on part of the box."""

    def __init__(self, seed):
        super().__init__(seed)
        self.all = tuple(self.variable(i) for i in range(self.random.randint(3, 6)))
        self.planted = [self.coordinate(each) for each in self.all]
        self.order = self.random.sample(range(len(self.all)), len(self.all))

    def focus(self, places):
        self.variables, self.made = places, [build.variable(i) for i in places]

    def term(self, places):
        """It uses each of these variables, and no other."""
        self.focus(places)
        wave = build.apply("sin", build.total(self.made))
        return build.total([self.sum([self.expression(self.random.randint(1, 3))]), wave])

    def over(self, groups, ties=()):
        terms, constraints = [], list(ties)
        for group in groups:
            terms.append(self.term(group))
            if self.random.random() < 0.15:
                constraints.append(self.constraint())
        self.random.shuffle(terms)
        return Model(self.all, build.total(terms), tuple(constraints), self.random.random() < 0.15)

    def groups(self):
        cuts = sorted(self.random.sample(range(1, len(self.order)), self.random.randint(1, 2)))
        return [self.order[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]

    def tie(self):
        parts = []
        for i in self.order:
            self.focus([i])
            parts.append(self.expression(self.random.choice([0, 0, 0, 1])))
        body = self.sum(parts)
        relation = self.random.choice([Relation.EQUAL, Relation.AT_MOST])
        value = float(oracle.estimate(body, [self.planted])[0])
        level = build.constant(value if math.isfinite(value) else 0.0)
        return Constraint(build.apply("sub", body, level), relation)

    def chain(self):
        links = [self.order[k : k + 2] for k in range(len(self.order) - 1)]
        return self.over([*links, [self.random.choice(self.order)]])

    def tree(self):
        return self.over([[self.random.choice(self.order[:k]), i] for k, i in enumerate(self.order) if k])

    def blocks(self):
        return self.over(self.groups())

    def coupled(self):
        return self.over(self.groups(), [self.tie() for _ in range(self.random.randint(1, 2))])

    def phase(self):
        """Like a Gibbs energy. In some, a term spoils the proportion along rays by a little or a lot."""
        choose = self.random.choice
        lows = [choose([0, 0, 1e-7, 0.1, 0.5]) for _ in range(choose([2, 3]))]
        self.all = tuple(bounded_variable(f"x{i}", low, low + choose([1, 3])) for i, low in enumerate(lows))
        self.planted = [low + 0.5 for low in lows]
        x = [build.variable(i) for i in range(len(lows))]

        def scaled(factor, term):
            return build.apply("mul", build.constant(factor), term)

        def mix():
            return build.total([scaled(self.random.uniform(0.1, 3), each) for each in x])

        terms = [build.constant(self.number()), scaled(choose([-1.0, 0.0, 1.0, 3.0]), mix())]
        for each in x:
            terms.append(build.apply("mul", each, build.apply("log", build.apply("div", each, mix()))))
            terms.append(
                scaled(self.random.uniform(-3, 3), build.apply("div", build.apply("mul", each, x[0]), mix()))
            )
        u = mix()
        spoiler = choose([build.apply("mul", u, build.apply("log", u))] * 3 + [build.apply("mul", u, u)])
        terms.append(scaled(choose([0.0, 0.0, 1e-10, 1.0, -1.0]), spoiler))
        return Model(self.all, build.total(terms))


KINDS = ("chain", "tree", "blocks", "coupled", "phase")


def structured_model(kind, seed):
    """The model, and its planted point."""
    maker = StructuredMaker(seed)
    return getattr(maker, kind)(), maker.planted


def methods_of(model):
    """The methods for a flat model, and the slice that they spend."""

    def search(part, tolerance, memory):
        return StructuredSearch(Program(part), AUTO, Setup(tolerance, memory_limit=memory))

    allowed = Slice()
    return find_methods(model, Resources(allowed, 1e-8, 1, 10**8, search)), allowed


def bounds_alone(model, incumbent, nodes):
    """What each method proves alone. A chain's cutoff is lenient, lest it hide a bound that is too high."""
    methods, allowed = methods_of(model)
    for method in methods:
        goal = Goal(None, math.inf, math.inf)
        if incumbent:
            slack = (1 + abs(incumbent.value)) * (1 if isinstance(method, Chain) else -1e-8)
            goal = Goal(incumbent.x, incumbent.value, incumbent.value + slack)
        allowed.begin(60, nodes)
        for _ in range(60):
            if not method.is_useful(goal) or next(method.turn(goal), True) is None:
                break
    return {method.statistics()["method"]: method.lower_bound for method in methods}


def check(kind, seed, nodes=600):
    """Raises AssertionError on a fault. Returns the methods that met the plain search's optimum alone."""
    model, planted = structured_model(kind, seed)
    program = Program(model, EPS_EQ)
    plain = run(model, "auto", nodes=nodes)[1]
    together = StructuredSearch(program, AUTO, Setup(1e-8)).advance(60, 2 * nodes)

    points = [step.incumbent for step in (plain, together) if step.incumbent]
    values = [confirmed_value(model, point, kind) for point in points]
    sampled = likely_feasible(model, sample(model, planted, 400, seed))[:3]
    least = min(
        values + [value[1] for x in sampled if (value := minimized_value(model, x))], default=math.inf
    )

    bounds = bounds_alone(program.simplified, plain.incumbent, nodes)
    for name, bound in (bounds | {"together": together.lower_bound, "plain": plain.lower_bound}).items():
        assert bound <= least, f"{name} proves {bound}, but a point has {float(least)}"
    near = least - Fraction(1, 10**6) * max(1, abs(least)) if least < math.inf else least
    return [name for name, bound in bounds.items() if bound >= near]


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    tally = Counter()
    for seed in range(first, first + count):
        for kind in KINDS:
            try:
                tally.update((kind, name) for name in check(kind, seed) or ["open"])
            except AssertionError as fault:
                print(f"{kind}, seed {seed}: {fault}", flush=True)
                tally[kind, "FAULT"] += 1
    print(*(f"{kind} {name}: {number}" for (kind, name), number in sorted(tally.items())), sep="\n")
    sys.exit(any(name == "FAULT" for _, name in tally))
