"""The ten lines of text that begin every .nl file."""

import re
from dataclasses import dataclass
from itertools import pairwise

from hybrid.formats.nl.records import CUT_SHORT, TextRecords, field
from interval.model.errors import ModelError
from interval.model.limits import NODES, VARIABLES

LINES = 10


@dataclass(frozen=True, slots=True)
class Header:
    """`options` and `tolerance` mean nothing to a solver, which hands them back in its .sol file."""

    options: tuple[int, ...]
    tolerance: float | None
    variables: int
    constraints: int
    objectives: int
    defined_variables: int
    linear_terms: int
    integers: frozenset[int]
    binaries: range
    big_endian: bool
    wants_suffixes: bool


def read_header(lines: TextRecords) -> Header:
    first = lines.line()
    if re.match(r"[hz]\d", first, re.IGNORECASE):
        raise ModelError(f"the binary form `{first[0]}` is not supported. Write the text form, `g`.")
    if first[:1].lower() not in ("g", "b") or not first[1:].lstrip()[:1].isdigit():
        raise ModelError("this is no .nl file, which begins like `g3 1 1 0`. Have AMPL or Pyomo write one.")
    count, *words = first[1:].split()
    options = tuple(field("i", word) for word in words[: field("i", count)])
    has_tolerance = options[1:2] == (3,) and len(words) > len(options)
    tolerance = field("d", words[len(options)]) if has_tolerance else None

    def counts(least: int, wanted: int) -> list[int]:
        """Older writers leave out the last counts of some lines."""
        if not (line := lines.line()):
            raise ModelError(CUT_SHORT)
        numbers = [field("i", word) for word in line.split()]
        if len(numbers) < least or min(numbers) < 0:
            raise ModelError(f"expected {least} counts, but found `{line:.60}`. Is the file damaged?")
        return (numbers + [0] * wanted)[:wanted]

    variables, constraints, objectives = counts(3, 3)
    VARIABLES.check(variables)
    NODES.check(constraints + objectives)
    counts(2, 0)  # nonlinear constraints and objectives
    counts(2, 0)  # network constraints
    in_constraints, in_objectives, in_both = counts(3, 3)
    # The kinds of arithmetic are unstated, little-endian IEEE, big-endian IEEE, and then others.
    arithmetic, flags = counts(2, 4)[2:]
    if arithmetic > 2 and first[0] in "bB":
        raise ModelError("the numbers are not IEEE doubles. Write the text form, `g`.")
    binary, other, of_both, of_constraints, of_objectives = counts(5, 5)
    # The variables come in four groups, each with its integers last: nonlinear in both the constraints
    # and the objectives, nonlinear in the constraints alone, in the objectives alone, and linear.
    ends = (in_both, in_constraints, max(in_constraints, in_objectives), variables)
    integers: set[int] = set()
    wholes = (of_both, of_constraints, of_objectives, binary + other)
    for (start, end), whole in zip(pairwise((0, *ends)), wholes, strict=True):
        if not start + whole <= end <= variables:
            raise ModelError("the counts of variables do not add up. Is the file damaged?")
        integers.update(range(end - whole, end))
    linear_terms = sum(counts(2, 2))
    counts(2, 0)  # the lengths of names
    defined = sum(counts(5, 5))
    sizes = variables, constraints, objectives, defined, linear_terms
    binaries = range(variables - other - binary, variables - other)
    return Header(options, tolerance, *sizes, frozenset(integers), binaries, arithmetic == 2, bool(flags & 1))
