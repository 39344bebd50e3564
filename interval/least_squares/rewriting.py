"""Other ways to write the residuals, in which more of the parameters enter linearly."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

from interval.least_squares.blocks import Block, add_product, add_sum
from interval.presolve.graph import ENTIRE, Graph, Node
from interval.presolve.numbers import identity

# Each is monotonic on either side of 0, so that a narrower range of it narrows its variable too.
SUBSTITUTED = frozenset({"pown", "powr", "sqr", "sqrt", "exp", "log"})


def with_products_only(block: Block) -> Block:
    """The same residuals, with products for quotients, and exponentials for powers of positive bases."""
    graph = Graph([ENTIRE] * block.graph.dimension)

    def reciprocal(index: int, depth: int = 4) -> int:
        op, operands, _, exponent = graph.nodes[index]
        if op == "mul" and depth:
            return graph.add("mul", tuple(reciprocal(each, depth - 1) for each in operands))
        if op == "sqr":
            return graph.add("pown", operands, parameter=-2)
        if op == "pown" and isinstance(exponent, int) and exponent > 0:
            return graph.add("pown", operands, parameter=-exponent)
        return graph.add("pown", (index,), parameter=-1)

    new = {index: index for index in range(graph.dimension)}
    for index in inner_nodes(block):
        op, operands, coefficients, parameter = block.graph.nodes[index]
        operands = tuple(new[each] for each in operands)
        if op == "div":
            op, operands = "mul", (operands[0], reciprocal(operands[1]))
        elif op == "pow" and block.graph.range(block.graph.nodes[index].operands[0]).lo > 0:
            op, operands = "exp", (graph.add("mul", (operands[1], graph.add("log", operands[:1]))),)
        new[index] = graph.add(op, operands, coefficients, parameter)
    return replace(block, graph=graph, root=new[block.root])


def substitute(blocks: Sequence[Block]) -> tuple[list[Block], dict[int, Node]]:
    """Where the residuals use a variable only through one function, such as 1 / x, that takes its place.

    Returns the new blocks, and the function of each such variable.
    """
    uses: dict[int, dict[Hashable, Node]] = {}
    for block in blocks:
        users = [block.graph.nodes[index] for index in inner_nodes(block)] + [Node("root", (block.root,))]
        for node in users:
            for operand in node.operands:
                if operand < block.parameters:
                    uses.setdefault(operand, {})[node.op, identity(node.parameter)] = node
    only = {variable: next(iter(nodes.values())) for variable, nodes in uses.items() if len(nodes) == 1}
    functions = {variable: node for variable, node in only.items() if node.op in SUBSTITUTED}

    def rewritten(block: Block) -> Block:
        graph = Graph([ENTIRE] * block.graph.dimension)
        new = {index: index for index in range(graph.dimension)}
        for index in inner_nodes(block):
            op, operands, coefficients, parameter = block.graph.nodes[index]
            if operands and operands[0] in functions:
                new[index] = operands[0]
            else:
                new[index] = graph.add(op, tuple(new[each] for each in operands), coefficients, parameter)
        return replace(block, graph=graph, root=new[block.root])

    return list(map(rewritten, blocks)), functions


def over_one_denominator(block: Block) -> tuple[Block, int]:
    """The numerators, and the node of their denominator. A rational model's numerator is linear."""
    graph = block.graph.copy()
    one = graph.constant(1)

    def product(first: int, powers: Counter[int]) -> int:
        for base, exponent in powers.items():
            factor = base if exponent == 1 else graph.add("pown", (base,), parameter=exponent)
            first = add_product(graph, first, factor)
        return first

    above: dict[int, int] = {index: index for index in range(graph.dimension)}
    below: dict[int, Counter[int]] = {index: Counter() for index in range(graph.dimension)}
    for index in inner_nodes(block):
        op, operands, coefficients, parameter = graph.nodes[index]
        above[index], below[index] = index, Counter()
        if op == "pown" and isinstance(parameter, int) and parameter < 0:
            above[index], below[index] = one, Counter({operands[0]: -parameter})
        elif op == "mul":
            above[index] = add_product(graph, above[operands[0]], above[operands[1]])
            below[index] = below[operands[0]] + below[operands[1]]
        elif op == "linear" and any(below[each] for each in operands):
            common = below[index]
            for each in operands:
                common |= below[each]
            numerators = [product(above[each], common - below[each]) for each in operands]
            terms = [*zip(numerators, coefficients, strict=True), (product(one, common), parameter)]
            above[index] = add_sum(graph, [term for term in terms if identity(term[1]) != 0])
    return replace(block, graph=graph, root=above[block.root]), product(one, below[block.root])


def inner_nodes(block: Block) -> list[int]:
    """Those below the root but the variables, with operands first."""
    return sorted(index for index in block.graph.reach([block.root]) if index >= block.graph.dimension)
