"""The order in which dynamic programming takes the variables. Its cost is exponential in what that leaves."""

import heapq
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from interval.binary.expansion import Factors

Graph = list[set[int]]  # for each variable, those that share a term or a table with it

# A table over more variables would not fit any memory.
WIDEST = 36
# With this few entries for each variable, a better order would not repay the search for it.
FEW_ENTRIES = 2000


class Plan(NamedTuple):
    """`width` counts the variables of the largest table. `entries` are those of all, `peak` those at once."""

    order: list[int]
    width: int
    entries: int
    peak: int

    def memory(self, bytes_per_entry: int) -> int:
        """Each entry also leaves a bit for good."""
        return self.peak * bytes_per_entry + self.entries // 8


def plan(monomials: Iterable[Factors], dimension: int) -> Plan | None:
    """The best of three orders, unless each needs a table of more than WIDEST variables."""
    graph: Graph = [set() for _ in range(dimension)]
    for monomial in monomials:
        for i in monomial:
            graph[i].update(monomial)
    for i, neighbours in enumerate(graph):
        neighbours.discard(i)

    best = None
    for rule in (_as_given, _fewest_neighbours, _by_distance):
        remaining = [set(neighbours) for neighbours in graph]
        found = _eliminate(remaining, rule(remaining))
        if found and (best is None or found.entries < best.entries):
            best = found
        if best and best.entries <= FEW_ENTRIES * dimension:
            break
    return best


def _eliminate(graph: Graph, turns: Iterator[int]) -> Plan | None:
    order, width, entries, alive, peak = [], 0, 0, 0, 0
    unread: list[list[list[int]]] = [[] for _ in graph]  # for each variable, [size] of the tables over it
    for i in turns:
        scope = graph[i]
        if len(scope) > WIDEST:
            return None
        table = [2 ** len(scope)]
        order.append(i)
        width, entries, alive = max(width, len(scope)), entries + table[0], alive + table[0]
        peak = max(peak, alive)
        alive -= sum(each.pop() for each in unread[i] if each)
        for j in scope:
            graph[j] |= scope
            graph[j] -= {i, j}
            unread[j].append(table)
    return Plan(order, width, entries, peak)


def _as_given(graph: Graph) -> Iterator[int]:
    return iter(range(len(graph)))


def _fewest_neighbours(graph: Graph) -> Iterator[int]:
    """It reads the graph as the elimination changes it."""
    waiting = sorted((len(neighbours), i) for i, neighbours in enumerate(graph))
    done = set()
    while waiting:
        count, i = heapq.heappop(waiting)
        if i not in done and count == len(graph[i]):
            done.add(i)
            yield i
            for j in graph[i]:
                heapq.heappush(waiting, (len(graph[j]), j))


def _by_distance(graph: Graph) -> Iterator[int]:
    """Reverse Cuthill-McKee, which sweeps across a band or a grid however it is numbered."""

    def rank(i: int) -> tuple[int, int]:
        return len(graph[i]), i

    order: list[int] = []
    seen: set[int] = set()
    for start in sorted(range(len(graph)), key=rank):
        reached = [] if start in seen else [start]
        seen.add(start)
        for i in reached:
            reached += sorted(graph[i] - seen, key=rank)
            seen |= graph[i]
        order += reached
    return reversed(order)
