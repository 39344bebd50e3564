"""The segments of a .nl file, read into a model."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from hybrid.formats.nl.header import LINES, Header, read_header
from hybrid.formats.nl.operators import PIECEWISE_LINEAR, Operator, operator
from hybrid.formats.nl.records import CUT_SHORT, BinaryRecords, Records, TextRecords
from hybrid.formats.nl.sos import ordered_sets, with_sets
from hybrid.formats.text import read_bytes, read_text, reading
from interval.model import build
from interval.model.bounds import bounded_variable
from interval.model.domains import require_defined
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.limits import NODES, VARIABLES
from interval.model.model import Constraint, Model, Variable
from interval.model.problem import finished
from interval.model.tracing.term import Term

_NUMBERS = {"n": "d", "l": "i", "s": "h"}
_UNSUPPORTED = {
    "F": "an imported function (segment F)",
    "f": "a call of an imported function (f)",
    "h": "a string (h)",
    "L": "a logical constraint (segment L)",
    "5": "a complementarity constraint",
}


class NlFile(NamedTuple):
    """The header's variables come first in the model. `crossed` names those whose bounds admit no value."""

    model: Model
    header: Header
    crossed: list[str]


def read_nl(path: Path) -> Model:
    return read_nl_file(path).model


def read_nl_file(path: Path, objective: int | None = 0) -> NlFile:
    """The objectives are numbered from 0. With −1, it is the constant 0. None reads the header alone."""
    data = read_bytes(path)
    if re.match(rb"[bB]\s*\d", data):
        head = b"\n".join(data.split(b"\n", LINES)[:LINES])
        return _read(path, TextRecords(head.decode("latin-1") + "\n"), objective, (data, len(head) + 1))
    with reading(path) as text:
        return _read(path, TextRecords(text), objective)


def _read(
    path: Path, lines: TextRecords, objective: int | None, binary: tuple[bytes, int] | None = None
) -> NlFile:
    """`binary` is the whole of a binary file, and the place at which its segments start."""
    records: Records = lines
    try:
        header = read_header(lines)
        if objective is None:
            return NlFile(Model((), None), header, [])
        if objective >= max(1, header.objectives):
            raise ModelError(f"there is no objective {objective + 1}, as the model has {header.objectives}.")
        if binary is not None:
            records = BinaryRecords(*binary, header.big_endian)
        reader = _Reader(header, records, _names(path, header), objective)
        return NlFile(reader.read(), header, reader.crossed)
    except ModelError as error:
        raise ModelError(f"{path}{records.place}: {error}") from None


def _names(path: Path, header: Header) -> list[str]:
    """From the .col file beside the model, unless it is plainly that of another model."""
    for columns in (path.with_suffix(".col"), path.with_suffix(".COL")):
        if columns.is_file():
            names = [name for line in read_text(columns).split("\n") if (name := line.strip())]
            if (
                len(set(names))
                == len(names)
                in (header.variables, header.variables + header.defined_variables)
            ):
                return names[: header.variables]
    return [f"v{index}" for index in range(header.variables)]


class _Reader:
    def __init__(self, header: Header, records: Records, names: list[str], objective: int) -> None:
        self.header, self.records, self.names, self.objective = header, records, names, objective
        self.terms = {index: Term(build.variable(index)) for index in range(header.variables)}
        self.own_nodes = {term.node for term in self.terms.values()}
        self.variables: list[Variable] = []
        self.ranges: list[tuple[float, float]] = []
        self.start: dict[int, float] = {}
        self.crossed: list[str] = []
        self.suffixes: dict[str, dict[int, float]] = {"sosno": {}, "ref": {}}
        self.maximize = False
        # The summands of each constraint ("C", i) and of each objective ("O", i).
        self.summands: defaultdict[tuple[str, int], list[Expression]] = defaultdict(list)
        self.seen: set[tuple[str, int]] = set()
        self.linear_terms = self.operations = 0

    def read(self) -> Model:
        while key := self.records.key():
            self.segment(key)
        header = self.header
        rows = [("C", i) for i in range(header.constraints)] + [("O", i) for i in range(header.objectives)]
        found = len(self.variables), len(self.ranges), min(self.linear_terms, header.linear_terms)
        if found != (header.variables, header.constraints, header.linear_terms) or set(rows) - self.seen:
            raise ModelError(CUT_SHORT)
        constraints = [each for row, sides in enumerate(self.ranges) for each in self.between(row, *sides)]
        if self.crossed:
            constraints.append(build.impossible())
        objective = build.total(self.summands["O", self.objective]) if header.objectives else None
        sets = ordered_sets(self.suffixes["sosno"], self.suffixes["ref"])
        if not self.variables or (objective is None and not constraints and not sets):
            raise ModelError("there is nothing to solve. Give variables, and an objective or constraints.")
        start = tuple(self.start.get(i, 0.0) for i in range(header.variables)) if self.start else None
        draft = Model(tuple(self.variables), objective, tuple(constraints), self.maximize, start)
        nodes = [self.terms[index].node for index in range(header.variables)]
        model = with_sets(finished(draft, self.own_nodes), sets, nodes)
        VARIABLES.check(len(model.variables))
        return model

    def segment(self, key: str) -> None:
        header, fields = self.header, self.records.fields
        match key:
            case "C":
                (row,) = fields("i")
                self.once(key, row, header.constraints)
                self.summands[key, row] += self.nonlinear_part()
            case "O":
                row, sense = fields("ii")
                self.once(key, row, header.objectives)
                self.maximize = self.maximize or (row == self.objective and sense != 0)
                self.summands[key, row] += self.nonlinear_part()
            case "J" | "G":
                row, count = fields("ii")
                self.once(key, row, header.constraints if key == "J" else header.objectives)
                self.summands["C" if key == "J" else "O", row] += self.linear_part(count)
                self.linear_terms += count
            case "V":
                index, count, _ = fields("iii")
                self.once(key, index - header.variables, header.defined_variables)
                self.terms[index] = Term(build.total(self.linear_part(count) + self.nonlinear_part()))
            case "r":
                self.once(key, *fields(""))
                self.ranges = [self.sides() for _ in range(header.constraints)]
            case "b":
                self.once(key, *fields(""))
                self.variables = [self.bounded(index) for index in range(header.variables)]
            case "x":
                for index, value in self.pairs(*fields("i")):
                    _check_index(index, header.variables)
                    self.start[index] = value if math.isfinite(value) else 0.0
            case "d":  # starting multipliers
                self.pairs(*fields("i"))
            case "k":  # the lengths of the Jacobian's columns
                for _ in range(*fields("i")):
                    fields("i")
            case "S":
                kind, count, name = fields("iis")
                values = dict(self.pairs(count, "id" if kind & 4 else "ii"))
                if name in self.suffixes and kind & 3 == 0:  # a suffix of variables
                    for index in values:
                        _check_index(index, header.variables)
                    self.suffixes[name] |= values
            case _:
                raise _unexpected(key, "a segment")

    def once(self, key: str, index: int = 0, count: int = 1) -> None:
        _check_index(index, count)
        if (key, index) in self.seen:
            raise ModelError(f"this segment {key} comes twice. Is the file damaged?")
        self.seen.add((key, index))

    def pairs(self, count: int, kinds: str = "id") -> list[tuple[int, float]]:
        if count < 0:
            raise ModelError(f"{count} is no count. Is the file damaged?")
        self.spend(count)
        return [tuple(self.records.fields(kinds)) for _ in range(count)]

    def sides(self) -> tuple[float, float]:
        key = self.records.key()
        kinds = {"0": "dd", "1": "d", "2": "d", "3": "", "4": "d"}.get(key)
        if kinds is None:
            raise _unexpected(key, "a kind of bound, from 0 to 4")
        numbers = self.records.fields(kinds)
        return -math.inf if key in "13" else numbers[0], math.inf if key in "23" else numbers[-1]

    def bounded(self, index: int) -> Variable:
        lower, upper = self.sides()
        if index in self.header.binaries:
            lower, upper = max(lower, 0.0), min(upper, 1.0)
        if lower > upper or lower == math.inf or upper == -math.inf:
            self.crossed.append(self.names[index])
            lower = upper = 0.0  # any value will do, as the model gets a constraint that cannot hold
        return bounded_variable(self.names[index], lower, upper, integer=index in self.header.integers)

    def between(self, row: int, lower: float, upper: float) -> list[Constraint]:
        if lower == math.inf or upper == -math.inf:
            return [build.impossible()]
        body = build.total(self.summands["C", row])
        sides = [("==", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        absent = ((">=", -math.inf), ("<=", math.inf))
        return [
            build.relate(body, symbol, build.constant(b)) for symbol, b in sides if (symbol, b) not in absent
        ] or require_defined(body)

    def linear_part(self, count: int) -> list[Expression]:
        """A zero coefficient only marks a variable of the nonlinear part."""
        products = [(self.variable(index), factor) for index, factor in self.pairs(count)]
        return [(x if factor == 1 else factor * x).node for x, factor in products if factor != 0]

    def nonlinear_part(self) -> list[Expression]:
        node = self.expression().node
        return [] if node.op == "constant" and node.value.lo == node.value.hi == 0 else [node]

    def expression(self) -> Term:
        """In prefix order. `waiting` holds the operators whose operands are still being read."""
        waiting: list[tuple[Operator, list[Term]]] = []
        while True:
            self.spend(1)
            key = self.records.key()
            if key == "o":
                waiting.append((self.operator(), []))
                continue
            value = self.leaf(key)
            while waiting:
                (arity, rule), operands = waiting[-1]
                operands.append(value)
                if len(operands) != arity:
                    break
                value = rule(*waiting.pop()[1])
            else:
                return value

    def operator(self) -> Operator:
        (code,) = self.records.fields("i")
        found = operator(code)
        if found.arity is not None:
            return found
        (count,) = self.records.fields("i")
        if count < 1:
            raise ModelError(f"the operator o{code} has {count} operands. Is the file damaged?")
        return found._replace(arity=2 * count if code == PIECEWISE_LINEAR else count)

    def leaf(self, key: str) -> Term:
        if key == "v":
            return self.variable(*self.records.fields("i"))
        if key in _NUMBERS:
            return Term(build.constant(*self.records.fields(_NUMBERS[key])))
        raise _unexpected(key, "an operator, a variable or a number")

    def variable(self, index: int) -> Term:
        if index not in self.terms:
            raise ModelError(f"the variable v{index} is not defined. Is the file damaged?")
        return self.terms[index]

    def spend(self, operations: int) -> None:
        self.operations += operations
        NODES.check(self.operations)


def _check_index(index: int, count: int) -> None:
    if not 0 <= index < count:
        raise ModelError("this index lies beyond the counts in the header. Is the file damaged?")


def _unsupported(what: str) -> ModelError:
    return ModelError(f"{what} is not supported. State the model without it.")


def _unexpected(key: str, wanted: str) -> ModelError:
    if key in _UNSUPPORTED:
        return _unsupported(_UNSUPPORTED[key])
    return ModelError(f"expected {wanted}, but found {key!r}. Is the file damaged?" if key else CUT_SHORT)
