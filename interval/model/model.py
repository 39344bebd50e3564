"""A finished model: what every front end produces, and presolve reads."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

from interval._core import Interval
from interval.model.expression import Expression, Row, flatten, unflatten


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable and its bounds.

    A bound such as 0.1 or pi is no double, so there are two domains: `outer` holds the true one and is
    searched; `inner` lies within the true one and is where points are proven. `inner` is empty for a variable
    fixed at such a number, which then stands for the whole of `outer`.
    """

    name: str
    outer: Interval
    inner: Interval
    integer: bool = False


class Relation(Enum):
    """How a constraint's body compares with zero."""

    AT_MOST = "<="
    BELOW = "<"
    EQUAL = "=="


@dataclass(frozen=True, slots=True, eq=False)
class Constraint:
    """`is_hard` marks an inequality that stands for a rule of logic, and that no tolerance widens."""

    body: Expression
    relation: Relation
    is_hard: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Model:
    """Without an objective, a model is a system to solve. `start` is a point that its author suggests."""

    variables: tuple[Variable, ...]
    objective: Expression | None
    constraints: tuple[Constraint, ...] = ()
    maximize: bool = False
    start: tuple[float, ...] | None = None

    @property
    def roots(self) -> list[Expression]:
        """The objective, if there is one, and then the body of each constraint."""
        bodies = [constraint.body for constraint in self.constraints]
        return bodies if self.objective is None else [self.objective, *bodies]

    def __reduce__(self) -> tuple[Any, ...]:
        # One table for all the roots keeps the nodes that they share shared.
        relations = [constraint.relation for constraint in self.constraints]
        hard = frozenset(j for j, constraint in enumerate(self.constraints) if constraint.is_hard)
        return _restore, (self.variables, *flatten(self.roots), relations, self.maximize, self.start, hard)


def _restore(
    variables: tuple[Variable, ...],
    rows: list[Row],
    root_rows: list[int],
    relations: list[Relation],
    maximize: bool,
    start: tuple[float, ...] | None,
    hard: frozenset[int] = frozenset(),
) -> Model:
    nodes = unflatten(rows)
    roots = [nodes[row] for row in root_rows]
    objective = roots.pop(0) if len(roots) > len(relations) else None
    constraints = (Constraint(root, relations[j], j in hard) for j, root in enumerate(roots))
    return Model(variables, objective, tuple(constraints), maximize, start)
