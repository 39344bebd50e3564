"""Variants of a model whose answers are tied to its own."""

from dataclasses import replace

from interval.model import build
from interval.model.expression import Expression, walk
from interval.model.model import Constraint, Model, Relation


def substituted(roots, replacements):
    """With expressions in place of some variables, by index. Nothing is folded, so nothing is rounded."""
    new = {}
    for node in walk(roots):
        if node.op == "variable":
            new[node] = replacements.get(node.value, node)
        else:
            new[node] = Expression(node.op, tuple(new[arg] for arg in node.args), node.value)
    return [new[root] for root in roots]


def rescaled(model, chance):
    """The model in other units, all powers of two, and the factor on its objective."""

    def unit():
        return 2.0 ** chance.choice([-500, -150, -40, -20, 0, 20, 40, 150, 500])

    def scaled(expression, factor):
        return Expression("mul", (build.constant(factor), expression))

    variables, replacements = list(model.variables), {}
    for i, old in enumerate(model.variables):
        factor = unit()
        new = replace(old, outer=old.outer * factor, inner=old.inner * factor)
        if not old.integer and (new.outer / factor, new.inner / factor) == (old.outer, old.inner):
            variables[i], replacements[i] = new, scaled(build.variable(i), 1 / factor)
    objective, *bodies = substituted(model.roots, replacements)
    constraints = tuple(
        Constraint(body if each.relation is Relation.EQUAL else scaled(body, unit()), each.relation)
        for body, each in zip(bodies, model.constraints, strict=True)
    )
    factor = unit()
    return Model(tuple(variables), scaled(objective, factor), constraints, model.maximize), factor


def restated(model, eps_eq):
    """The opposite sense of the opposite objective, with a kink in each constraint."""

    def kinked(constraint):
        body, relation = constraint.body, constraint.relation
        if relation is Relation.EQUAL:
            return build.relate(build.apply("abs", body), "<=", build.constant(eps_eq))
        return Constraint(
            build.apply("max", body, build.constant(-1.0 if relation is Relation.BELOW else 0.0)), relation
        )

    objective = build.apply("neg", model.objective)
    return Model(model.variables, objective, tuple(map(kinked, model.constraints)), not model.maximize)


def with_raised_inequalities(model, margin):
    """Each g <= 0 becomes g + margin <= 0, which `eps_ineq=margin` undoes."""
    constraints = tuple(
        each
        if each.relation is Relation.EQUAL or each.is_hard
        else replace(each, body=Expression("add", (each.body, build.constant(margin))))
        for each in model.constraints
    )
    return replace(model, constraints=constraints)


def solved_exactly_by(model, x):
    """Each equality g = 0 becomes g = g(x)."""
    at_x = {i: build.constant(float(x[i])) for i, v in enumerate(model.variables) if not v.inner.is_empty}
    constraints = tuple(
        replace(each, body=Expression("sub", (each.body, *substituted([each.body], at_x))))
        if each.relation is Relation.EQUAL
        else each
        for each in model.constraints
    )
    return replace(model, constraints=constraints)


def with_plateau(model, level):
    """Every feasible point whose minimized value is at most `level` becomes a minimizer."""
    op, height = ("min", -level) if model.maximize else ("max", level)
    return replace(model, objective=build.apply(op, model.objective, build.constant(height)))


def with_well(model, x):
    """A positive multiple of the squared distance from x, which is then the minimizer if it is feasible."""
    offsets = [
        build.apply("sub", build.variable(i), build.constant(float(x[i])))
        for i, variable in enumerate(model.variables)
        if not variable.inner.is_empty
    ]
    squares = [build.apply("pow", each, build.constant(2.0)) for each in offsets]
    weight = build.apply("add", build.apply("sin", model.objective), build.constant(2.0))
    return replace(model, objective=build.apply("mul", weight, build.total(squares)), maximize=False)
