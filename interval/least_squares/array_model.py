"""A fit to long arrays of data, whose graph has one node for the whole sum of squares."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from interval.least_squares.blocks import Block
from interval.least_squares.bound import MOST_VARIABLES, is_plain_fit
from interval.least_squares.row_tracing import RowTracer
from interval.model.errors import ModelError
from interval.model.expression import walk
from interval.model.model import Model, Variable
from interval.model.tracing.long_arrays import with_row_tracer
from interval.options import Route, SearchOptions
from interval.presolve.flat import FlatModel, as_written

# Arrays from this length on stay arrays. Relaxations need the plain graph, and constraints and other terms
# need those, so a model that has any keeps it for as long as it is bearable.
LEAST_ROWS, LEAST_CONSTRAINED_ROWS = 1_000, 20_000


class ArrayModel(Model):
    """To whatever reads its objective or its constraints, it is the plain model, which is made on first use.

    `compact` is the same model with a node "rows", whose value is the `Block` of the residuals.
    """

    compact: Model
    _expand: Callable[[], Model]

    def __new__(cls, *args: Any, **fields: Any) -> Any:
        """So `replace` makes a plain model."""
        return Model(*args, **fields)

    @classmethod
    def of(cls, compact: Model, expand: Callable[[], Model]) -> "ArrayModel":
        model = object.__new__(cls)
        known = {name: getattr(compact, name) for name in ("variables", "maximize", "start")}
        for name, value in (known | {"compact": compact, "_expand": expand}).items():
            object.__setattr__(model, name, value)
        return model

    def __getattr__(self, name: str) -> Any:
        if name not in ("objective", "constraints"):
            raise AttributeError(name)
        self.expand()
        return getattr(self, name)

    def expand(self) -> None:
        """Makes the plain graph now."""
        plain = self._expand()
        object.__setattr__(self, "objective", plain.objective)
        object.__setattr__(self, "constraints", plain.constraints)

    def flat(self, eps_eq: float, eps_ineq: float) -> FlatModel:
        (block,) = (node.value for node in walk(self.compact.roots) if node.op == "rows")
        return replace(as_written(self.compact, eps_eq, eps_ineq), rows=block)


def compact_form(model: Model) -> Model:
    """What can be read without making the plain graph."""
    return model.compact if isinstance(model, ArrayModel) else model


def takes_arrays(options: SearchOptions) -> bool:
    """Every other search needs the plain graph."""
    return bool(options.least_squares) and options.route in (Route.FASTEST, Route.GENERAL)


def traced_with_arrays(
    trace: Callable[[], Model], variables: Sequence[Variable], has_constraints: bool
) -> Model:
    """The model that `trace` makes. A function that meets no long array is traced once, as ever."""
    if len(variables) > MOST_VARIABLES:
        return trace()
    tracer = RowTracer(variables, LEAST_CONSTRAINED_ROWS if has_constraints else LEAST_ROWS)
    try:
        with with_row_tracer(tracer):
            model = trace()
    except ModelError:
        if not tracer.has_met_data:
            raise
    else:
        if not tracer.has_met_data:
            return model
        if _has_one_sum(model):
            arrays = ArrayModel.of(model, trace)
            flat = arrays.flat(0.0, 0.0)
            assert isinstance(flat.rows, Block)
            if len(flat.rows.lower) >= LEAST_CONSTRAINED_ROWS or is_plain_fit(flat):
                return arrays
    return trace()


def _has_one_sum(model: Model) -> bool:
    """In a branch, the sum would need guards against being undefined where the branch is not taken."""
    nodes = list(walk(model.roots))
    sums = [node for node in nodes if node.op == "rows"]
    branches = walk(arg for node in nodes if node.op == "select" for arg in node.args[1:])
    has_loose_data = any(node.op == "variable" and node.value >= len(model.variables) for node in nodes)
    return model.objective is not None and len(sums) == 1 and sums[0] not in branches and not has_loose_data
