"""The code blocks of a page, and the comparison of printed output with what a page shows."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

NOTES = {"skip", "from", "exit", "raises", "varies", "digits", "or"}
ALWAYS_VARIES = r"^(gap|work)  "
DIGITS = 5

_BLOCK = re.compile(r"((?:^<!--[^\n]*-->\n+)*)^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_NUMBER = r"-?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.(?!\.)\d*)?(?:e[-+]?\d+)?"
_TOKEN = re.compile(rf"\.\.\.|{_NUMBER}|\w+|[-─━]+|\S")


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    notes: dict[str, str]
    line: int


@dataclass(frozen=True)
class Token:
    text: str
    digits: int | None  # None if any number will do

    def matches(self, printed):
        if not (re.fullmatch(_NUMBER, self.text) and re.fullmatch(_NUMBER, printed)):
            return self.text == printed or not (self.text + printed).strip("-─━")
        if self.digits is None:
            return True
        shown, value = (float(each.replace(",", "")) for each in (self.text, printed))
        return math.isclose(shown, value, rel_tol=2 * 10**-self.digits, abs_tol=10 ** -(self.digits + 2))


def blocks(page):
    for match in _BLOCK.finditer(page):
        notes = dict(re.findall(r"<!-- *(\w+):? *(.*?) *-->", match[1]))
        line = page.count("\n", 0, match.start(3))
        assert notes.keys() <= NOTES, f"line {line} has an unknown note: {notes}"
        yield Block(match[2], match[3], notes, line)


def shown_tokens(block):
    phrases = [each.strip() for each in block.notes.get("varies", "").split(",") if each.strip()]
    assert all(each in block.text for each in phrases), f"line {block.line} has no line with one of {phrases}"
    for line in block.text.splitlines():
        varies = re.match(ALWAYS_VARIES, line) or any(each in line for each in phrases)
        digits = None if varies else int(block.notes.get("digits", DIGITS))
        yield from (Token(text, digits) for text in _TOKEN.findall(line))


def agrees(shown_blocks, output):
    printed = _TOKEN.findall(output)
    return any(
        _tokens_agree([token for block in wording for token in shown_tokens(block)], printed)
        for wording in product(*map(_wordings, shown_blocks))
    )


def _wordings(block):
    return [block, replace(block, text=block.notes["or"], notes={})] if "or" in block.notes else [block]


def _tokens_agree(shown, printed):
    @cache
    def rest_agrees(i, j):
        while i < len(shown) and shown[i].text != "...":
            if j == len(printed) or not shown[i].matches(printed[j]):
                return False
            i, j = i + 1, j + 1
        if i == len(shown):
            return j == len(printed)
        return any(rest_agrees(i + 1, k) for k in range(j, len(printed) + 1))

    return rest_agrees(0, 0)
