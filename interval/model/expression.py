"""The expression graph. Nothing here recurses, so a graph may be as deep as it is large."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from interval.polling import poll

Row = tuple[str, tuple[int, ...], Any]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Expression:
    """A node, compared and hashed by identity. It is defined only where every node below it is.

    `op` is a name in `FUNCTIONS` ("add" takes two or more operands), or one of:

    - "variable", whose `value` is its index;
    - "constant", whose `value` is a nonempty bounded Interval that holds the true number;
    - "select", whose operands (c, a, b) give a where c <= 0, and b elsewhere;
    - "rows", a sum of squares over arrays of data, which only an `ArrayModel`'s compact form has.

    The `value` of "pown" is its exponent, an int, and that of "powr" an Interval.
    """

    op: str
    args: tuple["Expression", ...] = ()
    value: Any = None

    def __repr__(self) -> str:
        parts = [arg.op for arg in self.args] + ([] if self.value is None else [repr(self.value)])
        return f"<Expression {self.op}({', '.join(parts)})>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _last_node, (flatten([self])[0],)


def walk(roots: Iterable[Expression]) -> Iterator[Expression]:
    """Yield each node under `roots` once, after its operands."""
    seen: set[Expression] = set()
    path: list[Expression] = []
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node in seen:
                continue
            seen.add(node)
            poll()
            if node.args:
                path.append(node)
                pending.append(iter(node.args))
                break
            yield node
        else:
            pending.pop()
            if path:
                yield path.pop()


def flatten(roots: Sequence[Expression]) -> tuple[list[Row], list[int]]:
    """The graph as a table, which pickles without recursion, and the row of each root."""
    row_of = {node: row for row, node in enumerate(walk(roots))}
    rows = [(node.op, tuple(row_of[arg] for arg in node.args), node.value) for node in row_of]
    return rows, [row_of[root] for root in roots]


def unflatten(rows: Iterable[Row]) -> list[Expression]:
    """The node of each row."""
    nodes: list[Expression] = []
    for op, args, value in rows:
        nodes.append(Expression(op, tuple(nodes[row] for row in args), value))
    return nodes


def _last_node(rows: Iterable[Row]) -> Expression:
    return unflatten(rows)[-1]
