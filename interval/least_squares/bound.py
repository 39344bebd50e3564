"""Decides whether a model's sum of squares gets its own bound, and compiles that bound."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from interval import _core
from interval.least_squares.blocks import Block, compile_functions, gather_blocks
from interval.least_squares.recognition import largest_sum, outer_model, sum_over_rows
from interval.least_squares.rewriting import over_one_denominator, substitute, with_products_only
from interval.least_squares.separation import columns_of, split_parameters
from interval.presolve.flat import FlatModel
from interval.presolve.numbers import enclosure

# The bound's linear algebra is dense.
MOST_VARIABLES = 40
# The order of the Taylor models for up to so many nonlinear parameters, and 1 beyond. A higher order saves
# boxes, but its monomials soon cost more than that.
ORDERS = {0: 0, 2: 4, 3: 3, 12: 2}
# With this many rows the noise hides what a higher order would resolve, and each term takes memory.
MANY_ROWS, ORDER_FOR_MANY_ROWS = 10_000, 2
# Each residual is evaluated alone, which repeats what they share, as the steps of a simulation do. They may
# have this many nodes in all, or so many times as many as the model.
FEW_NODES, MOST_REPETITION = 20_000, 10
# A sum that is this share of the model's nodes is what the search is about.
DOMINANT_SHARE = 0.75
# Any other needs this many residuals for each parameter. Fewer are mostly the even powers of a polynomial.
RESIDUALS_PER_PARAMETER = 5
# An objective that does not fall along these sums is taken to grow with the sum.
TRIED_SUMS = np.geomspace(1e-20, 1e20, 81)


@dataclass(frozen=True, slots=True)
class SquaresBound:
    """`is_dominant`: there is little else in the model. `is_alone`: it only asks for the least sum."""

    core: _core.SumOfSquares
    is_dominant: bool
    is_alone: bool
    statistics: dict[str, object]
    has_plain_graph: bool = True

    def join(self, settings: _core.Settings) -> None:
        """Adds the bound and its local solver to a search. What they outdo then runs only as it pays."""
        self.core.join(settings)
        if not self.has_plain_graph:
            # The other parts cannot look into a sum over rows. Its gradient bounds it from above, and follows
            # it where it trades off against other terms.
            settings.contractors = []
            settings.optional_contractors = [] if self.is_alone else ["monotonicity", "mean-value"]
            settings.finders = [each for each in settings.finders if each != "inner-hc4"]
        usual = settings.contractors
        kept = [] if self.is_alone else usual[:1] if self.is_dominant else usual
        settings.contractors = [*kept[:1], "least-squares", *kept[1:]]
        settings.optional_contractors = [*usual[len(kept) :], *settings.optional_contractors]
        settings.finders = ["levenberg-marquardt", *([] if self.is_alone else settings.finders)]


def squares_bound(model: FlatModel) -> SquaresBound | None:
    if isinstance(model.rows, Block):
        bound = compile_bound(outer_model(model, sum_over_rows(model)), [model.rows], is_dominant=True)
        return replace(bound, has_plain_graph=False)
    if len(model.variables) > MOST_VARIABLES or (found := largest_sum(model)) is None:
        return None
    size = len(model.graph.reach(model.roots))
    blocks = gather_blocks(found.graph, found.residuals, max(FEW_NODES, MOST_REPETITION * size))
    if blocks is None:
        return None
    linear, nonlinear = split_parameters(blocks)
    outer = outer_model(model, found)
    # With no more residuals than parameters, all can vanish together, and nothing cancels. A convex quadratic
    # among constraints or integers is better served by the relaxations, which see those too.
    is_continuous = not any(variable.integer for variable in model.variables)
    if len(found.residuals) <= len(linear + nonlinear) or not (
        nonlinear or (_is_alone(outer) and is_continuous)
    ):
        return None
    is_dominant = len(outer.graph.reach(outer.roots)) <= (1 - DOMINANT_SHARE) * size or _is_alone(outer)
    if not is_dominant and len(found.residuals) < RESIDUALS_PER_PARAMETER * len(linear + nonlinear):
        return None
    return compile_bound(outer, blocks, is_dominant)


def compile_bound(outer: FlatModel, blocks: Sequence[Block], is_dominant: bool) -> SquaresBound:
    rows = sum(len(block.lower) for block in blocks)
    compiled = [block.core for block in blocks]
    rewritten, functions = substitute([with_products_only(block) for block in blocks])

    def forms(
        parts: Sequence[Block], divisors: Sequence[list[int]], coarse: bool
    ) -> list[_core.SeparableForm]:
        linear, nonlinear = split_parameters(parts)
        tapes = []
        for part, divisor, data in zip(parts, divisors, compiled, strict=True):
            graph, columns = columns_of(part, linear)
            tapes.append(data.with_program(compile_functions(graph, columns + divisor)))
        orders = {_order(len(nonlinear), rows), *([0] if coarse else [])}
        return [_core.SeparableForm(linear, nonlinear, tapes, bool(divisors[0]), q) for q in sorted(orders)]

    linear, nonlinear = split_parameters(rewritten)
    all_forms = forms(rewritten, [[]] * len(blocks), coarse=True)
    numerators, denominators = zip(*map(over_one_denominator, rewritten), strict=True)
    if len(split_parameters(numerators)[1]) < len(nonlinear):
        all_forms = forms(numerators, [[each] for each in denominators], coarse=False) + all_forms

    substitutions = [
        (functions[p].op, enclosure(functions[p].parameter)) if p in functions else None
        for p in range(blocks[0].parameters)
    ]
    statistics = {"residuals": rows, "linear": linear, "nonlinear": nonlinear}
    core = _core.SumOfSquares(outer.compile(), compiled, substitutions, all_forms)
    return SquaresBound(core, is_dominant, _is_alone(outer), statistics)


def is_plain_fit(model: FlatModel) -> bool:
    """Of a model that has its residuals as a block."""
    return _is_alone(outer_model(model, sum_over_rows(model)))


def _is_alone(outer: FlatModel) -> bool:
    """Whether the model only asks for the least sum. That steers the search, and no bound rests on it."""
    if outer.conditions or min(outer.graph.reach(outer.roots)) != len(outer.variables) - 1:
        return False
    points = np.outer(TRIED_SUMS, np.ones(len(outer.variables)))
    values = outer.compile().estimate(points)[:, 0]
    values = values[~np.isnan(values)]
    return bool((values[:-1] <= values[1:]).all())


def _order(variables: int, rows: int) -> int:
    order = next((order for most, order in ORDERS.items() if variables <= most), 1)
    return order if rows < MANY_ROWS else min(order, ORDER_FOR_MANY_ROWS)
