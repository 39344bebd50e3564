"""Splits the parameters into linear and nonlinear ones, and each residual into its columns."""

from collections.abc import Sequence

from interval.least_squares.blocks import Block, add_product, add_sum
from interval.least_squares.rewriting import inner_nodes
from interval.presolve.graph import Graph
from interval.presolve.numbers import identity

# The key of the column that no parameter multiplies.
CONSTANT = -1


def split_parameters(blocks: Sequence[Block]) -> tuple[list[int], list[int]]:
    """Many parameters in which the residuals are jointly affine, and the others that they use."""
    used: set[int] = set()
    nonlinear: set[int] = set()
    rivals: dict[int, set[int]] = {}  # the parameters by which each one is multiplied
    for block in blocks:
        below = [frozenset([p] if p < block.parameters else []) for p in range(block.graph.dimension)]
        under = dict(enumerate(below))
        for index in inner_nodes(block):
            op, operands, _, _ = block.graph.nodes[index]
            parts = [under[each] for each in operands]
            under[index] = frozenset().union(*parts)
            if op == "mul":
                for one, other in (parts, parts[::-1]):
                    for p in one:
                        rivals.setdefault(p, set()).update(other)
            elif op != "linear":
                nonlinear |= parts[0] if op == "select" else under[index]
        used |= under[block.root]

    candidates = {p for p in used - nonlinear if p not in rivals.get(p, ())}
    linear: list[int] = []
    for p in sorted(candidates, key=lambda p: (len(rivals.get(p, set()) & candidates), p)):
        if rivals.get(p, set()).isdisjoint(linear):
            linear.append(p)
    return sorted(linear), sorted(used - set(linear))


def columns_of(block: Block, linear: Sequence[int]) -> tuple[Graph, list[int]]:
    """The residual is the first of these nodes, plus each linear parameter times one of the others."""
    graph = block.graph.copy()
    zero, one = graph.constant(0), graph.constant(1)
    forms = {p: {p: one} if p in linear else {CONSTANT: p} for p in range(graph.dimension)}
    for index in inner_nodes(block):
        op, operands, coefficients, parameter = graph.nodes[index]
        parts = [forms[each] for each in operands]
        keys = sorted({key for part in parts for key in part} | {CONSTANT})
        if keys == [CONSTANT]:
            forms[index] = {CONSTANT: index}
        elif op == "mul":
            factor, other = parts if parts[0].keys() == {CONSTANT} else parts[::-1]
            forms[index] = {key: add_product(graph, factor[CONSTANT], node) for key, node in other.items()}
        elif op == "select":
            choices = {key: (operands[0], parts[1].get(key, zero), parts[2].get(key, zero)) for key in keys}
            forms[index] = {key: graph.add("select", each) for key, each in choices.items()}
        else:
            assert op == "linear"
            forms[index] = {}
            for key in keys:
                terms = [(part[key], c) for part, c in zip(parts, coefficients, strict=True) if key in part]
                constant = parameter if key == CONSTANT else 0
                if terms or identity(constant) != 0:
                    forms[index][key] = add_sum(graph, terms, constant)
    return graph, [forms[block.root].get(key, zero) for key in (CONSTANT, *linear)]
