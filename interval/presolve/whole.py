"""Which nodes are whole numbers wherever the integer variables are."""

from collections.abc import Iterable, Sequence

from interval.model.model import Variable
from interval.presolve.graph import Graph
from interval.presolve.numbers import enclosure, is_whole

_WHOLE_OPERATIONS = frozenset(
    {"linear", "mul", "sqr", "abs", "min", "max", "select", "sign", "floor", "ceil"}
)


def whole_nodes(graph: Graph, variables: Sequence[Variable], roots: Iterable[int]) -> set[int]:
    """Those among the roots and the nodes below them."""

    def keeps_whole(index: int) -> bool:
        op, _, coefficients, parameter = graph.nodes[index]
        if op == "variable":
            return variables[index].integer
        if op == "pown":
            return enclosure(parameter).lo >= 0
        return op in _WHOLE_OPERATIONS and all(map(is_whole, (*coefficients, parameter)))

    whole: set[int] = set()
    for index in sorted(graph.reach(roots)):
        if whole.issuperset(graph.nodes[index].operands) and keeps_whole(index):
            whole.add(index)
    return whole
