"""Of an np.where, only the selected branch need be defined, whereas a node needs every node below it.

So within a branch, the operand of each partial function becomes a select on the same test, which gives a
harmless number wherever the branch is not taken.
"""

from collections.abc import Callable, Iterable, Sequence

from interval.model.build import constant
from interval.model.domains import is_partial
from interval.model.expression import Expression, walk
from interval.model.functions import FUNCTIONS
from interval.model.limits import NODES


def guard_branches(roots: Sequence[Expression]) -> list[Expression]:
    """The same values, defined wherever the selected branches are."""
    nodes = list(walk(roots))
    NODES.check(len(nodes))
    if not any(node.op == "select" for node in nodes):
        return list(roots)
    needed = always_needed(roots)
    guards = _Guards()
    new: dict[Expression, Expression] = {}
    for node in nodes:
        args = tuple(new[arg] for arg in node.args)
        if node.op == "select":
            args = guards.branches(*args)
        new[node] = node if args == node.args else Expression(node.op, args, node.value)
        if node not in needed:
            guards.note(new[node])
    return [new[root] for root in roots]


def always_needed(roots: Sequence[Expression]) -> set[Expression]:
    """The nodes that lie in no branch."""
    return _reach(roots, lambda node: node.args[:1] if node.op == "select" else node.args)


class _Guards:
    def __init__(self) -> None:
        self._risky: set[Expression] = set()  # may be undefined at a point where the model is defined

    def note(self, node: Expression) -> Expression:
        if is_partial(node) or not self._risky.isdisjoint(node.args):
            self._risky.add(node)
            NODES.check(len(self._risky))
        return node

    def branches(self, test: Expression, a: Expression, b: Expression) -> tuple[Expression, ...]:
        under_test, under_a, under_b = map(self._risky_under, (test, a, b))
        needed = under_test | (under_a & under_b)  # whichever branch is taken
        return test, self._guarded(a, under_a - needed, test, 1), self._guarded(b, under_b - needed, test, -1)

    def _risky_under(self, root: Expression) -> set[Expression]:
        return _reach(self._risky.intersection([root]), lambda node: self._risky.intersection(node.args))

    def _guarded(self, root: Expression, inside: set[Expression], test: Expression, order: int) -> Expression:
        new: dict[Expression, Expression] = {}
        pending = [root] if root in inside else []
        while pending:
            node = pending[-1]
            if node in new:
                pending.pop()
            elif waiting := [arg for arg in node.args if arg in inside and arg not in new]:
                pending += waiting
            else:
                args = [new.get(arg, arg) for arg in node.args]
                if is_partial(node) and (harmless := FUNCTIONS[node.op].harmless):
                    position, number = harmless
                    choices = (args[position], constant(number))[::order]
                    args[position] = self.note(Expression("select", (test, *choices)))
                new[node] = self.note(Expression(node.op, tuple(args), node.value))
        return new.get(root, root)


def _reach(
    roots: Iterable[Expression], below: Callable[[Expression], Iterable[Expression]]
) -> set[Expression]:
    found = set(roots)
    pending = list(found)
    while pending:
        for node in below(pending.pop()):
            if node not in found:
                found.add(node)
                pending.append(node)
    return found
