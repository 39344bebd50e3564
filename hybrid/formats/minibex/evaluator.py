"""Running formulas: names are looked up, and sums and calls are written out into the graph."""

import difflib
import math
from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np

from hybrid.formats.minibex import matrices, scalars
from hybrid.formats.minibex.derivatives import derivatives
from hybrid.formats.minibex.formulas import Formula, Step, differentiated_by
from hybrid.formats.minibex.library import LIBRARY
from hybrid.formats.minibex.matrices import Index, Shape, ShapeError, Value
from hybrid.formats.minibex.tokens import PlacedError, Token, Tokens
from interval.model import build
from interval.model.domains import may_be_undefined
from interval.model.errors import ModelError
from interval.model.expression import Expression, walk
from interval.model.functions import FUNCTIONS
from interval.model.limits import BLOCKS, STEPS

_BUILT_IN = {spelling: function for function in FUNCTIONS.values() for spelling in function.minibex}
_PREDEFINED: dict[str, Value] = {"pi": build.PI, "oo": math.inf}
_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow", "negate": "neg"}

Scope = Mapping[str, Value]


@dataclass(frozen=True)
class Definition:
    """An auxiliary function. It sees the constants, but not the model's variables."""

    parameters: dict[str, Shape]
    assignments: list[tuple[str, Formula]]
    result: Formula

    @cached_property
    def differentiated_by(self) -> set[str]:
        formulas = [formula for _, formula in self.assignments] + [self.result]
        return set().union(*map(differentiated_by, formulas))


class Evaluator:
    def __init__(self, tokens: Tokens) -> None:
        self.constants: dict[str, Value] = {}
        self.functions: dict[str, Definition] = {}
        self.names_read: set[str] = set()
        self.has_branches = False
        self.counts_from_zero = False
        self.first_offset: Token | None = None  # the first index in square brackets
        self._parameters: set[Expression] | None = None  # within a function, what `diff` may differentiate by
        self._tokens = tokens
        self._steps = 0
        self._depth = 0

    def evaluate(self, formula: Formula, scope: Scope) -> Value:
        stack: list[Any] = []  # values, and ranges on their way to become indices
        step = formula[0]
        try:
            self.spend(len(formula))
            for step in formula:
                first = len(stack) - step.operands
                stack[first:] = [self._run(step, stack[first:], scope)]
        except ModelError as error:
            raise self.placed(error, step.token) from None
        value: Value = stack[0]
        return value

    def placed(self, error: ModelError, token: Token) -> ModelError:
        if isinstance(error, PlacedError):
            return error
        return self._tokens.error(token, str(error), comma_suspected=isinstance(error, ShapeError))

    def spend(self, steps: int) -> None:
        """Count work before it is done, so that a short file cannot ask for a great deal of it."""
        self._steps += steps
        STEPS.check(self._steps)

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        BLOCKS.check(self._depth)
        yield
        self._depth -= 1

    def count(self, counter: Token, first: Value, last: Value, scope: Scope) -> Iterator[Scope]:
        """The scope of each turn of a loop or a sum."""
        if counter.text in scope:
            raise ModelError(f"{counter} is already in use. Give the counter another name.")
        start, stop = (scalars.whole(end, "each end of a range") for end in (first, last))
        self.spend(max(0, stop - start + 1))
        with self.nested():
            for turn in range(start, stop + 1):
                yield ChainMap({counter.text: Fraction(turn)}, scope)  # type: ignore[arg-type]

    def knows(self, name: str, scope: Scope) -> bool:
        return name in scope or name in self.functions or name.lower() in _PREDEFINED

    def _run(self, step: Step, args: list[Any], scope: Scope) -> Value | slice:
        if step.action == "call" and step.token.text in scope:
            return self._index(self._look_up(step.token.text, scope), args)
        if step.action not in ("index", "offset") and slice in map(type, args):
            raise ModelError("only an index may be a range, which is `first:last`, or `:` alone.")
        match step.action:
            case "number":
                return scalars.number(step.token.text)
            case "name":
                return self._look_up(step.token.text, scope)
            case "call":
                return self._call(step.token.text, args, scope)
            case "index":
                return self._index(args[0], args[1:])
            case "offset":
                self.first_offset = self.first_offset or step.token
                return self._index(args[0], args[1:], first=0)
            case ":":
                ends = [scalars.whole(end, "each end of a range") for end in args]
                return slice(*ends) if ends else slice(None)
            case "'":
                return matrices.transpose(args[0])
            case "row" | "column":
                self._spend_on(args)
                return matrices.join(step.action, args)
            case "interval":
                return scalars.span(*(matrices.scalar(arg, "a bound") for arg in args))
            case "ball":
                return scalars.ball(*(matrices.scalar(arg, "a centre or a radius") for arg in args))
            case "sum":
                turns = self.count(step.token, args[0], args[1], scope)
                terms = [self.evaluate(step.body, turn) for turn in turns] or [Fraction(0)]
                return self._operate("add", terms) if len(terms) > 1 else terms[0]
        return self._operate(_OPERATORS[step.action], args)

    def _index(self, value: Value, args: list[Value | slice], first: int = 1) -> Value:
        indices: list[Index] = [
            arg if isinstance(arg, slice) else scalars.whole(arg, "an index") for arg in args
        ]
        part = matrices.index(value, indices, first)
        self.counts_from_zero |= first == 0 and any(getattr(each, "start", each) == 0 for each in indices)
        if slice in map(type, indices):
            self._spend_on([part])
        return part

    def _operate(self, op: str, args: list[Value]) -> Value:
        arrays = [arg for arg in args if isinstance(arg, np.ndarray)]
        if not arrays:
            return scalars.apply(op, *args)  # type: ignore[arg-type]
        self._spend_on(args)
        if op in ("add", "sub", "neg"):
            return matrices.entrywise(op, *args)
        if op == "mul" and len(arrays) == 2:
            left, right = matrices.factors(*arrays)
            self.spend(left.size * right.shape[1])
            return matrices.product(left, right)
        if op == "mul" or (op == "div" and not isinstance(args[1], np.ndarray)):
            return matrices.scale(op, *args)
        raise ShapeError(
            f"this operation takes scalars, not {matrices.describe(arrays[-1].shape)}. Index it."
        )

    def _spend_on(self, args: list[Value]) -> None:
        self.spend(sum(arg.size for arg in args if isinstance(arg, np.ndarray)))

    def _look_up(self, name: str, scope: Scope) -> Value:
        if name in scope:
            self.names_read.add(name)
            return scope[name]
        if name.lower() in _PREDEFINED:
            return _PREDEFINED[name.lower()]
        raise unknown(name, [*scope, *_PREDEFINED], "Declare it under `constants` or `variables`.")

    def _call(self, name: str, args: list[Value], scope: Scope) -> Value:
        if name in self.functions:
            return self._expand(name, args)
        if name.lower() == "diff":
            return self._differentiate(args[0], args[1:])
        if name.lower() in LIBRARY:
            arity, rule = LIBRARY[name.lower()]
            _check_count(name, arity, args)
            self._spend_on(args)
            self.has_branches |= name.lower() in ("chi", "sinc")
            return rule(*args)
        if name.lower() not in _BUILT_IN:
            known = [*scope, *self.functions, *_BUILT_IN, *LIBRARY, "diff"]
            raise unknown(name, known, "Declare it as a vector, or define it with `function`.")
        function = _BUILT_IN[name.lower()]
        if function.name in ("min", "max") and len(args) > 2:
            return reduce(lambda a, b: self._operate(function.name, [a, b]), args)
        _check_count(name, function.arity, args)
        return self._operate(function.name, args)

    def _expand(self, name: str, args: list[Value]) -> Value:
        definition = self.functions[name]
        _check_count(name, len(definition.parameters), args)
        names: dict[str, Value] = {}
        for (parameter, size), arg in zip(definition.parameters.items(), args, strict=True):
            if matrices.shape(arg) != size:
                wanted, found = matrices.describe(size), matrices.describe(matrices.shape(arg))
                raise ShapeError(f"`{name}` takes {wanted} as `{parameter}`, but was given {found}.")
            names[parameter] = arg
        outer, self._parameters = self._parameters, set()
        for parameter in definition.differentiated_by & names.keys():
            # Each entry gets a node of its own, as the argument may be a number, or be passed twice.
            nodes = [_copy(entry) for entry in matrices.entries(names[parameter])]
            self.spend(len(nodes))
            self._parameters.update(nodes)
            names[parameter] = matrices.shaped(nodes, definition.parameters[parameter])
        scope = ChainMap(names, self.constants)
        with self.nested():
            for local, formula in definition.assignments:
                names[local] = self.evaluate(formula, scope)
            result = self.evaluate(definition.result, scope)
        self._parameters = outer
        return result

    def _differentiate(self, value: Value, by: list[Value]) -> Value:
        """The Jacobian matrix: a row for each entry of the value, and a column for each variable."""
        size = matrices.shape(value)
        if not by or len(size) > 2 or 1 not in size:
            raise ShapeError("`diff` takes a scalar or a vector, and then variables, as in diff(x^2*y, x).")
        variables = [self._independent(entry) for each in by for entry in matrices.entries(each)]
        self.has_branches = True  # the derivatives of min and max have them
        items = []
        for root in map(scalars.expression, matrices.entries(value)):
            nodes = list(walk([root]))
            self.spend(len(nodes) * len(variables))
            slopes = [derivatives(nodes, variable)[root] for variable in variables]
            if may_be_undefined(root):  # 1/x is the derivative of ln(x) only where that is defined
                domain = scalars.apply("mul", scalars.ZERO, root)
                slopes = [scalars.apply("add", slope, domain) for slope in slopes]
            items += slopes
        return matrices.shaped(items, (max(size), len(variables)))

    def _independent(self, node: object) -> Expression:
        if isinstance(node, Expression) and (
            node.op == "variable" if self._parameters is None else node in self._parameters
        ):
            return node
        raise ModelError("`diff` differentiates by variables, or within a function by its parameters.")


def _copy(value: scalars.Scalar) -> Expression:
    return Expression("add", (scalars.expression(value), build.constant(0.0)))


def _check_count(name: str, count: int, args: list[Value]) -> None:
    if len(args) != count:
        raise ShapeError(f"`{name}` takes {count} argument{'s' * (count != 1)}, but was given {len(args)}.")


def unknown(name: str, known: list[str], advice: str) -> ModelError:
    by_lower_case = {other.lower(): other for other in known}
    close = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.7)
    guess = f" Did you mean `{by_lower_case[close[0]]}`?" if close else ""
    return ModelError(f"`{name}` is not known here.{guess} {advice}")
