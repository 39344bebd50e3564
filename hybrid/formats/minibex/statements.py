"""Parsing the block of constraints. Nothing is evaluated yet, as a loop's body runs many times."""

from dataclasses import dataclass

from hybrid.formats.minibex.formulas import Formula, parse_formula, parse_left_side
from hybrid.formats.minibex.tokens import COMPARISONS, Token, Tokens
from interval.model.limits import BLOCKS


@dataclass(frozen=True, slots=True)
class Comparison:
    left: Formula
    symbol: Token
    right: Formula


@dataclass(frozen=True, slots=True)
class Integer:
    keyword: Token
    argument: Formula


@dataclass(frozen=True, slots=True)
class Loop:
    counter: Token
    first: Formula
    last: Formula
    body: "list[Statement]"


Statement = Comparison | Integer | Loop


def parse_statements(tokens: Tokens, depth: int = 0) -> list[Statement]:
    """Parse up to and including `end`, without which a file that was cut short would pass for whole."""
    BLOCKS.check(depth)
    found: list[Statement] = []
    while not tokens.accept("end"):
        if tokens.next.kind == "eof":
            raise tokens.unexpected("the `end` that closes the constraints, and each `for`")
        found.append(_loop(tokens, depth) if tokens.accept("for") else _constraint(tokens))
    tokens.accept(";")
    return found


def _loop(tokens: Tokens, depth: int) -> Loop:
    counter = tokens.expect("name", "a counter, as in `for i=1:10;`")
    tokens.expect("=")
    first = parse_formula(tokens)
    tokens.expect(":")
    last = parse_formula(tokens)
    tokens.expect(";")
    return Loop(counter, first, last, parse_statements(tokens, depth + 1))


def _constraint(tokens: Tokens) -> Comparison | Integer:
    left, open_brackets = parse_left_side(tokens)
    top = left[-1]
    statement: Comparison | Integer
    if symbol := tokens.accept(*COMPARISONS):
        statement = Comparison(left, symbol, parse_formula(tokens))
    elif (top.action, top.token.text.lower(), top.operands) == ("call", "integer", 1):
        statement = Integer(top.token, left[:-1])
    else:
        raise tokens.unexpected("one of < <= = >= >")
    if chained := tokens.accept(*COMPARISONS):
        raise tokens.error(chained, "a constraint has one comparison. Write two constraints.")
    for _ in range(open_brackets):
        tokens.expect(")")
    tokens.end_statement()
    return statement
