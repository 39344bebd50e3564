"""A model built step by step, from named variables and Python's operators."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from interval.model import build
from interval.model.bounds import bounded_variable
from interval.model.branches import guard_branches
from interval.model.errors import ModelError
from interval.model.expression import Expression, walk
from interval.model.limits import VARIABLES
from interval.model.model import Constraint, Model, Variable
from interval.model.tracing.arrays import flat, objects, wrapped
from interval.model.tracing.powers import allow_whole_powers, has_plain_domain
from interval.model.tracing.term import Condition, Term, node_of

Shape = int | tuple[int, ...]


class Problem:
    """Declare variables, combine them with operators and NumPy, and state the goal and the constraints.

    `problem[name]` gives a variable that was declared earlier. Without an objective, the problem is a system,
    and a solve encloses all its solutions.

    Examples:
        >>> problem = Problem()
        >>> x, n = problem.variable("x", 0, 10), problem.integer("n", 1, 5)
        >>> problem.minimize(np.sin(n * x) + x / n)
        >>> problem.subject_to(x * n >= 3)
    """

    def __init__(self) -> None:
        self._variables: list[Variable] = []
        self._terms: list[Term] = []
        self._places: dict[str, Any] = {}  # for each name, an array of positions in x
        self._objective: Expression | None = None
        self._maximize = False
        self._constraints: list[Constraint] = []
        self._start: tuple[float, ...] | None = None
        self._own_nodes: set[Expression] = set()
        self._model: Model | None = None

    @classmethod
    def from_model(cls, model: Model) -> Self:
        problem = cls()
        problem.__setstate__((model, {each.name: np.array(i) for i, each in enumerate(model.variables)}))
        problem._model = model
        return problem

    def variable(self, name: str, lower: Any = None, upper: Any = None, *, shape: Shape = ()) -> Any:
        """Declare a real variable, or an array of them, and return it.

        Args:
            name: what results call it.
            lower: its least value, or an array of them. None is no bound.
            upper: its greatest value, likewise.
            shape: that of the array, if the bounds do not give it.
        """
        return self._declare(name, lower, upper, shape, integer=False)

    def integer(self, name: str, lower: Any = None, upper: Any = None, *, shape: Shape = ()) -> Any:
        """As `variable`, for one that takes only whole values."""
        return self._declare(name, lower, upper, shape, integer=True)

    def binary(self, name: str, *, shape: Shape = ()) -> Any:
        """As `variable`, for one that is either 0 or 1."""
        return self._declare(name, 0, 1, shape, integer=True)

    def minimize(self, objective: Any) -> None:
        """Ask for the least value of this expression. It replaces any earlier objective."""
        self._aim(objective, maximize=False)

    def maximize(self, objective: Any) -> None:
        """Ask for the greatest value of this expression. It replaces any earlier objective."""
        self._aim(objective, maximize=True)

    def subject_to(self, *conditions: Any) -> None:
        """Add constraints: comparisons such as `x * y >= 3`, or arrays or lists of them."""
        self._constraints += constraints_of(flat(conditions))
        self._model = None

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each scalar variable, in the order of a result's `x`."""
        return tuple(variable.name for variable in self._variables)

    def __getitem__(self, name: str) -> Any:
        """The variable, or the array of them, that has this name."""
        places = self._places[name]
        return wrapped(objects([self._terms[place] for place in places.flat]).reshape(places.shape))

    def values(self, x: Sequence[float]) -> dict[str, Any]:
        """A result's `x` by name, each in the shape that it was declared with."""
        point = np.asarray(x, dtype=float)
        if point.shape != (len(self._variables),):
            raise ModelError(f"expected the {len(self._variables)} values of a result's x, not {x!r:.60}.")
        return {name: point[at] if at.ndim else float(point[at]) for name, at in self._places.items()}

    def model(self) -> Model:
        if self._model is None:
            if not self._variables:
                raise ModelError("the problem has no variables. Declare one with problem.variable(name).")
            if self._objective is None and not self._constraints:
                raise ModelError("there is nothing to solve. Call minimize, maximize or subject_to.")
            self._model = finished(self._draft(), self._own_nodes)
        return self._model

    def __repr__(self) -> str:
        goal = "no objective" if self._objective is None else "maximize" if self._maximize else "minimize"
        return f"<Problem: {goal}, {len(self._variables)} variables, {len(self._constraints)} constraints>"

    def __getstate__(self) -> tuple[Model, dict[str, Any]]:
        draft = self._draft()
        _check_variables(walk(draft.roots), self._own_nodes)
        return draft, self._places

    def __setstate__(self, state: tuple[Model, dict[str, Any]]) -> None:
        model, self._places = state[0], dict(state[1])
        self._variables, self._constraints = list(model.variables), list(model.constraints)
        self._objective, self._maximize, self._start = model.objective, model.maximize, model.start
        used = [node for node in walk(model.roots) if node.op == "variable"]
        by_index = {node.value: node for node in used}
        self._terms = [Term(by_index.get(i) or build.variable(i)) for i in range(len(model.variables))]
        self._own_nodes = {*used, *(term.node for term in self._terms)}
        self._model = None

    def _draft(self) -> Model:
        constraints = tuple(self._constraints)
        return Model(tuple(self._variables), self._objective, constraints, self._maximize, self._start)

    def _declare(self, name: str, lower: Any, upper: Any, shape: Shape, integer: bool) -> Any:
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name comes first, and is a string, not {name!r:.60}.")
        if name in self._places:
            raise ModelError(f"`{name}` is declared twice. Rename one of them.")
        first, lower, upper = len(self._variables), objects(lower), objects(upper)
        try:
            size = np.broadcast_shapes(shape, lower.shape, upper.shape)
        except (TypeError, ValueError):
            raise ModelError(f"the bounds of `{name}` do not fit the shape {shape!r}.") from None
        VARIABLES.check(first + math.prod(size))
        lower, upper = np.broadcast_to(lower, size), np.broadcast_to(upper, size)
        self._variables += [
            bounded_variable(
                f"{name}[{','.join(map(str, at))}]" if at else name, lower[at], upper[at], integer
            )
            for at in np.ndindex(size)
        ]
        nodes = [build.variable(index) for index in range(first, len(self._variables))]
        self._terms += map(Term, nodes)
        self._own_nodes.update(nodes)
        self._places[name] = np.arange(first, len(self._variables)).reshape(size)
        self._start = self._model = None
        return self[name]

    def _aim(self, objective: Any, maximize: bool) -> None:
        self._objective, self._maximize, self._model = objective_of(flat(objective)), maximize, None


def objective_of(entries: Sequence[Any]) -> Expression:
    if len(entries) != 1:
        raise ModelError(
            f"the objective must be one number, not {len(entries)}. Combine them, as with np.sum."
        )
    return node_of(entries[0])


def constraints_of(entries: Iterable[Any]) -> list[Constraint]:
    constraints: list[Constraint] = []
    for entry in entries:
        if isinstance(entry, Condition):
            constraints += entry.constraints
        elif not isinstance(entry, bool | np.bool_):
            raise ModelError("a constraint must be a comparison. Write g >= 0, g <= 0 or g == 0.")
        elif not entry:
            constraints.append(build.impossible())
    return constraints


def finished(draft: Model, own_nodes: set[Expression]) -> Model:
    """The model that was meant by one built from terms."""
    _check_variables(nodes := list(walk(draft.roots)), own_nodes)
    if has_plain_domain(nodes):
        return draft
    roots = guard_branches(allow_whole_powers(draft.roots, draft.variables))
    objective = None if draft.objective is None else roots.pop(0)
    pairs = zip(roots, draft.constraints, strict=True)
    constraints = tuple(Constraint(root, old.relation, old.is_hard) for root, old in pairs)
    return replace(draft, objective=objective, constraints=constraints)


def _check_variables(nodes: Iterable[Expression], own_nodes: set[Expression]) -> None:
    if any(node.op == "variable" and node not in own_nodes for node in nodes):
        raise ModelError("the model uses a variable of another problem. Use its own, as in problem['x'].")
