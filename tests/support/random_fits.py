"""Seeded random fits, whose residuals have poles, jumps, kinks and undefined regions."""

import math

import numpy as np

from interval.model import build
from interval.model.expression import Expression, walk
from interval.model.model import Model
from tests.support import oracle
from tests.support.random_models import Maker


class FitMaker(Maker):
    """The formula has one more variable than the model, which stands for the data."""

    def __init__(self, seed):
        super().__init__(seed)
        self.parameters = self.made.copy()
        self.datum = build.variable(len(self.parameters))

    def formula(self):
        """Some parameters multiply a term each, and the terms are functions of the others and the datum."""
        count = self.random.randrange(len(self.parameters) + 1)
        linear, others = self.parameters[:count], self.parameters[count:] or self.parameters[:1]
        variables, planted = self.variables, self.planted
        self.made = [*others, self.datum]
        self.variables, self.planted = self.made.copy(), [*planted, 0.7]

        def term():
            inner = self.sum([build.apply("mul", self.datum, self.random.choice(others)), self.expression(0)])
            parts = iter([inner] * (self.random.random() < 0.7))
            return self.operation(lambda: next(parts, None) or self.expression(self.random.randrange(3)))

        found = build.total([term(), *(build.apply("mul", factor, term()) for factor in linear)])
        if self.random.random() < 0.25:
            found = build.apply(
                "div", found, self.sum([build.apply("mul", self.datum, others[0]), others[-1]])
            )
        self.variables, self.planted, self.made = variables, planted, self.parameters.copy()
        return found

    def residual(self, formula, noise):
        """At a random datum, where the planted point misses by about the noise."""
        new = {self.datum: build.constant(self.random.choice([self.number(), self.random.uniform(0, 3)]))}
        for node in walk([formula]):
            if node not in new:
                args = tuple(new[arg] for arg in node.args)
                new[node] = Expression(node.op, args, node.value) if args else node
        value = float(oracle.estimate(new[formula], [self.planted])[0])
        observed = value + self.random.gauss(0, noise) if math.isfinite(value) else self.number()
        return build.apply("sub", new[formula], build.constant(observed)), math.isfinite(value)

    def model(self):
        formula, noise = self.formula(), self.random.choice([0, 1e-6, 0.01, 0.3, 5])
        drawn = [self.residual(formula, noise) for _ in range(self.random.choice([8, 8, 14, 40]))]
        residuals = [r for r, is_defined in drawn if is_defined] or [r for r, _ in drawn]
        weighted = self.random.random() < 0.3
        total = build.total(
            [
                build.apply(
                    "mul", build.constant(abs(self.number()) if weighted else 1.0), build.apply("mul", r, r)
                )
                for r in residuals
            ]
        )
        maximize = self.random.random() < 0.1
        objective = self.random.choice(
            [
                *[total] * 4,
                build.apply("sqrt", total),
                build.apply("log", total),
                self.sum([total]),
                build.total([total, self.expression(1)]),
            ]
        )
        constraints = tuple(self.constraint() for _ in range(self.random.choice([0, 0, 0, 1])))
        return Model(
            self.variables, build.apply("neg", objective) if maximize else objective, constraints, maximize
        )


def random_fit(seed):
    """The model, and its planted point."""
    maker = FitMaker(seed)
    return maker.model(), np.array(maker.planted)
