"""The blocks of a Minibex file, read into a model."""

import math
from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

from hybrid.formats.minibex import matrices, scalars
from hybrid.formats.minibex.comparisons import constraints_of
from hybrid.formats.minibex.evaluator import Definition, Evaluator, Scope, unknown
from hybrid.formats.minibex.formulas import parse_formula
from hybrid.formats.minibex.library import saw
from hybrid.formats.minibex.matrices import Shape, ShapeError, Value
from hybrid.formats.minibex.statements import Comparison, Integer, Loop, Statement, parse_statements
from hybrid.formats.minibex.tokens import BLOCKS, Token, Tokens
from hybrid.formats.text import read_text, reading
from interval.model import build
from interval.model.branches import guard_branches
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.limits import VARIABLES
from interval.model.model import Constraint, Model, Variable


def read_minibex(path: Path) -> Model:
    with reading(path) as text:
        return parse_minibex(text, str(path))


def begins_like_minibex(path: Path) -> bool:
    try:
        return Tokens(read_text(path), str(path)).next.kind in BLOCKS
    except ModelError:
        return False


def parse_minibex(text: str, source: str = "<minibex>") -> Model:
    return _Reader(Tokens(text, source)).read()


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.evaluator = Evaluator(tokens)
        self.scope: dict[str, Value] = {}
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.objective: Expression | None = None
        self.maximize = False
        self.temporaries: dict[str, Token] = {}

    def read(self) -> Model:
        tokens = self.tokens
        try:
            while block := tokens.accept(*BLOCKS):
                self.block(block)
            if tokens.accept("end"):
                tokens.accept(";")
            tokens.expect("eof", f"a block ({', '.join(BLOCKS)})")
            self.refuse_doubtful()
            if not self.variables:
                raise ModelError("the file declares no variables. Start with `variables x in [0,1];`.")
            if self.objective is None and not self.constraints:
                raise ModelError("there is nothing to solve. Add a `minimize` or a `constraints` block.")
        except ModelError as error:
            raise self.evaluator.placed(error, tokens.last) from None
        if self.evaluator.has_branches:
            self.guard_branches()
        return Model(tuple(self.variables), self.objective, tuple(self.constraints), self.maximize)

    def refuse_doubtful(self) -> None:
        """Ibex takes both of these, but each is more likely a slip that would change the model unnoticed."""
        evaluator = self.evaluator
        for name, token in self.temporaries.items():
            if name not in evaluator.names_read:
                advice = "As a name for the right side, it is never used. Declare it, or remove this."
                raise evaluator.placed(unknown(name, list(self.scope), advice), token)
        if evaluator.first_offset and not evaluator.counts_from_zero:
            raise self.tokens.error(
                evaluator.first_offset,
                "square brackets count from 0, but no index in this file is 0. "
                "Write round brackets, which count from 1: x(1) is the first entry.",
            )

    def guard_branches(self) -> None:
        bodies = [constraint.body for constraint in self.constraints]
        roots = guard_branches(bodies if self.objective is None else [*bodies, self.objective])
        if self.objective is not None:
            self.objective = roots.pop()
        self.constraints = [replace(old, body=new) for old, new in zip(self.constraints, roots, strict=True)]

    def block(self, keyword: Token) -> None:
        if keyword.kind in ("constants", "variables"):
            declare = self.constant if keyword.kind == "constants" else self.variable
            while name := self.declared_name(keyword):
                with self.at(name):
                    self.check_new(name)
                    declare(name.text, self.dimensions())
                if not self.tokens.accept(","):
                    self.tokens.end_statement()
        elif keyword.kind == "function":
            self.function()
        elif keyword.kind == "constraints":
            self.state(parse_statements(self.tokens), self.scope)
        else:
            self.goal(keyword)

    def declared_name(self, keyword: Token) -> Token | None:
        """A star marks a constant that a C++ program may change. Here it keeps its value."""
        if keyword.kind == "constants" and self.tokens.accept("*"):
            return self.tokens.expect("name", "the name of a constant")
        return self.tokens.accept("name")

    def constant(self, name: str, size: Shape) -> None:
        if not self.tokens.accept("=", "in"):
            raise self.tokens.unexpected(f"`=` or `in`, and the value of `{name}`")
        self.evaluator.spend(math.prod(size))
        items = matrices.spread(self.value(self.evaluator.constants), size)
        self.scope[name] = self.evaluator.constants[name] = matrices.shaped(items, size)

    def variable(self, name: str, size: Shape) -> None:
        first, count = len(self.variables), math.prod(size)
        VARIABLES.check(first + count)
        domain = self.value(self.scope) if self.tokens.accept("in") else scalars.span(-math.inf, math.inf)
        self.variables += map(scalars.variable, _entry_names(name, size), matrices.spread(domain, size))
        self.scope[name] = matrices.shaped([build.variable(first + i) for i in range(count)], size)

    def dimensions(self) -> Shape:
        lengths: list[int] = []
        while self.tokens.accept("["):
            lengths.append(scalars.whole(self.value(self.evaluator.constants), "a dimension"))
            self.tokens.expect("]", "`]` (a domain comes after `in`)")
            if lengths[-1] < 1 or len(lengths) > 3:
                raise ModelError("give at most three dimensions, each of them 1 or more.")
        return (*lengths, 1, 1)[: max(2, len(lengths))]

    def function(self) -> None:
        tokens = self.tokens
        name = tokens.expect("name", "the name of the function")
        self.check_new(name)
        tokens.expect("(")
        parameters: dict[str, Shape] = {}
        while not parameters or tokens.accept(","):
            parameter = tokens.expect("name", "the name of a parameter")
            if parameter.text in parameters:
                raise ModelError(f"{parameter} is declared twice. Rename one of them.")
            parameters[parameter.text] = self.dimensions()
        tokens.expect(")")
        assignments = []
        while not tokens.accept("return"):
            local = tokens.expect("name", "an assignment or `return`")
            tokens.expect("=")
            assignments.append((local.text, parse_formula(tokens)))
            tokens.expect(";")
        self.evaluator.functions[name.text] = Definition(parameters, assignments, parse_formula(tokens))
        tokens.end_statement()
        tokens.expect("end")
        tokens.accept(";")

    def goal(self, keyword: Token) -> None:
        with self.at(keyword):
            if self.objective is not None:
                raise ModelError("the model already has an objective. Keep one of them.")
            self.objective = scalars.expression(matrices.scalar(self.value(self.scope), "the objective"))
        self.maximize = keyword.kind == "maximize"
        self.tokens.end_statement()

    def state(self, statements: list[Statement], outer: Scope) -> None:
        """A temporary lasts to the end of its block, or of its turn of a loop."""
        evaluate, scope = self.evaluator.evaluate, outer
        temporaries: dict[str, Value] = {}
        for statement in statements:
            match statement:
                case Comparison((name,), Token(kind="="), right) if (
                    name.action == "name" and not self.evaluator.knows(name.token.text, scope)
                ):
                    temporaries[name.token.text] = evaluate(right, scope)
                    self.temporaries.setdefault(name.token.text, name.token)
                    scope = ChainMap(temporaries, outer)  # type: ignore[arg-type]
                case Comparison(symbol=symbol):
                    with self.at(symbol):
                        self.compare(statement, scope)
                case Integer(keyword, argument):
                    with self.at(keyword):
                        self.make_integer(evaluate(argument, scope))
                case Loop(counter, first, last, body):
                    with self.at(counter):
                        ends = evaluate(first, scope), evaluate(last, scope)
                        for turn in self.evaluator.count(counter, *ends, scope):
                            self.state(body, turn)

    def compare(self, comparison: Comparison, scope: Scope) -> None:
        left, right = (self.evaluator.evaluate(side, scope) for side in (comparison.left, comparison.right))
        size = max(matrices.shape(left), matrices.shape(right), key=math.prod)
        is_spread = matrices.shape(left) != matrices.shape(right)
        # A scalar is compared with each entry of a vector, but a written row may be a decimal comma: (0,5).
        if is_spread and size[0] == 1 and any(s.action == "row" for s in comparison.left + comparison.right):
            raise ShapeError(f"cannot compare {matrices.describe(size)} with a scalar. Make it a column.")
        self.evaluator.spend(math.prod(size))
        for a, b in zip(matrices.spread(left, size), matrices.spread(right, size), strict=True):
            # Among the intervals of a vector, a number is an interval of one point.
            is_point = size != (1, 1) and not is_spread and isinstance(b, Fraction)
            symbol = comparison.symbol.kind
            self.constraints += constraints_of(a, "=" if symbol == "in" and is_point else symbol, b)

    def make_integer(self, value: Value) -> None:
        nodes = matrices.entries(value)
        self.evaluator.spend(len(nodes))
        for node in nodes:
            if isinstance(node, Expression) and node.op == "variable":
                self.variables[node.value] = replace(self.variables[node.value], integer=True)
            else:
                self.constraints += constraints_of(saw(node), "=", scalars.ZERO)

    def value(self, scope: Scope) -> Value:
        return self.evaluator.evaluate(parse_formula(self.tokens), scope)

    def check_new(self, name: Token) -> None:
        if name.text in self.scope or name.text in self.evaluator.functions:
            raise ModelError(f"{name} is declared twice. Rename one of them.")

    @contextmanager
    def at(self, token: Token) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            raise self.evaluator.placed(error, token) from None


def _entry_names(name: str, size: Shape) -> list[str]:
    if size == (1, 1):
        return [name]
    lengths = [max(size)] if len(size) == 2 and 1 in size else size
    places = product(*(range(1, length + 1) for length in lengths))
    return [f"{name}({','.join(map(str, place))})" for place in places]
