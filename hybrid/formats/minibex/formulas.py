"""Parsing a formula into postfix steps, by the shunting-yard method: brackets cost no recursion."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hybrid.formats.minibex.tokens import COMPARISONS, Token, Tokens
from interval.model.limits import BRACKETS

_PRECEDENCE = {":": 0, "+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "^": 4}
_OPENERS = {"(": "group", "[": "interval", "<": "ball"}
_CLOSERS = {"interval": "]", "offset": "]", "ball": ">"}


class Step(NamedTuple):
    """Replace the top `operands` values of the stack with one.

    The actions: number, name, negate, + - * / ^, ' (transpose), call, row, column, interval, ball (<centre,
    radius>), index (from 1), offset (an index from 0), : (a range of indices, or with no operands all), and
    sum, whose token is its counter and whose operands are the counter's first and last values.
    """

    action: str
    token: Token
    operands: int = 0
    body: "tuple[Step, ...]" = ()


Formula = tuple[Step, ...]


@dataclass(slots=True)
class _Bracket:
    """An open bracket: the step that closing it makes, and the operators that wait inside it."""

    action: str
    token: Token
    separators: list[str] = field(default_factory=list)
    waiting: list[Step] = field(default_factory=list)
    last_part: int = 0  # the step at which the part after the last separator begins


def parse_formula(tokens: Tokens) -> Formula:
    """Read up to the first token that cannot continue the formula."""
    return _Parser(tokens).parse()


def parse_left_side(tokens: Tokens) -> tuple[Formula, int]:
    """Also count the brackets that stay open because they surround the whole constraint."""
    parser = _Parser(tokens, in_constraint=True)
    return parser.parse(), len(parser.brackets) - 1


def differentiated_by(formula: Formula) -> set[str]:
    """The names with respect to which the formula calls `diff`."""
    names: set[str] = set()
    stack: list[str] = []  # the name of each value, or of the array that it is a part of
    for step in formula:
        first = len(stack) - step.operands
        if step.action == "call" and step.token.text.lower() == "diff":
            names.update(stack[first + 1 :])
        if step.body:
            names |= differentiated_by(step.body)
        stack[first:] = [stack[first] if step.action in ("index", "offset") else step.token.text]
    return names


class _Parser:
    def __init__(self, tokens: Tokens, in_constraint: bool = False) -> None:
        self.tokens, self.in_constraint = tokens, in_constraint
        self.steps: list[Step] = []
        self.brackets = [_Bracket("formula", tokens.next)]

    def parse(self) -> Formula:
        self.operand()
        while self.operator():
            self.operand()
        self.release()
        return tuple(self.steps)

    def operand(self) -> None:
        """Read signs and opening brackets, up to a number or a name."""
        tokens = self.tokens
        if self.takes_indices() and tokens.last.kind in ("(", "[", ",") and tokens.accept(":"):
            self.steps.append(Step(":", tokens.last))
            return
        while token := tokens.accept("number", "name", "-", "+", *_OPENERS):
            if token.kind == "-":
                self.brackets[-1].waiting.append(Step("negate", token, 1))
            elif token.kind in _OPENERS:
                self.open(_OPENERS[token.kind], token)
            elif token.kind == "name" and tokens.accept("("):
                self.open("call", token)
                if tokens.accept(":"):
                    self.steps.append(Step(":", tokens.last))
                    return
            elif token.kind != "+":
                self.steps.append(Step(token.kind, token))
                return
        raise tokens.unexpected("a number, a name or a bracket")

    def operator(self) -> bool:
        """Read closing brackets, up to something that calls for an operand. False at the formula's end."""
        tokens = self.tokens
        while True:
            if tokens.next.kind in _PRECEDENCE and (tokens.next.kind != ":" or self.takes_indices()):
                self.binary(tokens.take())
                return True
            if tokens.accept("'"):
                self.steps.append(Step("'", tokens.last, 1))
            elif tokens.last.kind in (")", "'") and tokens.accept("("):
                self.open("index", tokens.last)
                return True
            elif tokens.last.kind in ("name", ")", "]", "'") and tokens.accept("["):
                self.open("offset", tokens.last)
                return True
            elif len(self.brackets) == 1 or self.at_comparison():
                return False
            elif self.counter() or self.separator():
                return True
            else:
                self.close()

    def takes_indices(self) -> bool:
        return self.brackets[-1].action in ("call", "index", "offset")

    def at_comparison(self) -> bool:
        """Whether a comparison follows, and each open bracket was opened before anything else was read."""
        if not self.in_constraint or self.tokens.next.kind not in COMPARISONS:
            return False
        inner_are_groups = all(each.action == "group" and each.last_part == 0 for each in self.brackets[1:])
        return inner_are_groups and not any(each.waiting for each in self.brackets[:-1])

    def binary(self, token: Token) -> None:
        waiting = self.brackets[-1].waiting
        if token.kind == "^" and any(step.action == "^" for step in waiting):
            raise self.tokens.error(token, "a^b^c is read both ways. Write (a^b)^c or a^(b^c).")
        self.release(_PRECEDENCE[token.kind])
        waiting.append(Step(token.kind, token, 2))

    def release(self, precedence: int = 0) -> None:
        waiting = self.brackets[-1].waiting
        while waiting and _PRECEDENCE[waiting[-1].action] >= precedence:
            self.steps.append(waiting.pop())

    def open(self, action: str, token: Token) -> None:
        BRACKETS.check(len(self.brackets))
        self.brackets.append(_Bracket(action, token, last_part=len(self.steps)))

    def counter(self) -> bool:
        """At the `=` of `sum(i=`, turn what looked like a call into a sum."""
        bracket = self.brackets[-1]
        if self.tokens.next.kind != "=" or bracket.action != "call" or bracket.token.text.lower() != "sum":
            return False
        part = [step.action for step in self.steps[bracket.last_part :]]
        if part != ["name"] or bracket.separators or bracket.waiting:
            return False
        self.tokens.take()
        bracket.action, bracket.token = "sum", self.steps.pop().token
        return True

    def separator(self) -> bool:
        bracket = self.brackets[-1]
        if bracket.action == "sum":
            allowed = [":", ","][len(bracket.separators) :][:1]
        elif bracket.action == "group":
            allowed = bracket.separators[:1] or [",", ";"]
        else:
            allowed = [] if bracket.action in ("interval", "ball") and bracket.separators else [","]
        if not self.tokens.accept(*allowed):
            return False
        self.release()
        bracket.separators.append(self.tokens.last.kind)
        bracket.last_part = len(self.steps)
        return True

    def close(self) -> None:
        self.release()
        bracket = self.brackets.pop()
        action, token, parts = bracket.action, bracket.token, len(bracket.separators) + 1
        if action == "interval" and parts != 2:
            raise self.tokens.unexpected("the `,` of an interval [lower, upper]")
        if action == "ball" and parts != 2:
            raise self.tokens.error(token, "expected an interval <centre, radius>. For `at most`, write <=.")
        if action == "sum" and parts != 3:
            raise self.tokens.unexpected("a sum of the form sum(i=1:n, term)")
        self.tokens.expect(_CLOSERS.get(action, ")"))
        if action == "sum":
            body = tuple(self.steps[bracket.last_part :])
            self.steps[bracket.last_part :] = [Step(action, token, 2, body)]
        elif action != "group":
            self.steps.append(Step(action, token, parts + (action in ("index", "offset"))))
        elif parts > 1:
            self.steps.append(Step("row" if bracket.separators[0] == "," else "column", token, parts))
