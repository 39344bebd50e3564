"""Terms and conditions: what stand for numbers and truth values while a model is built."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, ClassVar, NoReturn, Self

import numpy as np

from interval._core import Interval
from interval.model import build
from interval.model.domains import may_be_undefined, zero_where_defined
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.model import Constraint, Relation
from interval.model.tracing.recording import ACTIVE, count_operation, decider, refusal

NUMBERS = (float, int, Real, Decimal, Interval, np.bool_)
_BRANCH = (
    "this branches on a variable, and no bound can be proven through a Python branch. Write "
    "np.where(condition, a, b) for `if`, np.maximum and np.minimum for max and min, and & | ~ for `and`, "
    "`or`, `not` and chained comparisons."
)


def _operator(ufunc: np.ufunc, rule: Callable[[Any, Any], Any] | None = None, reflected: bool = False) -> Any:
    """An operator does what its ufunc does. A `rule` is the short way there for two scalars."""

    def method(self: "Term", other: Any) -> Any:
        operands = (other, self) if reflected else (self, other)
        if isinstance(other, _SCALARS):
            return (rule or ufunc)(*operands)
        return ufunc(*operands) if isinstance(other, list | tuple | complex) else NotImplemented

    return method


def _operators(ufunc: np.ufunc, rule: Callable[[Any, Any], Any] | None = None) -> tuple[Any, Any]:
    return _operator(ufunc, rule), _operator(ufunc, rule, reflected=True)


def node_of(value: Any) -> Expression:
    """The node of a term, or of a number taken exactly."""
    if isinstance(value, Term):
        return value.node
    try:
        return build.constant(exact(value))
    except ModelError as error:
        raise refusal(str(error)) from None


def exact(number: Any) -> float | Fraction | Interval:
    if isinstance(number, float | Interval):
        return number
    if isinstance(number, Fraction):  # its parts may be NumPy's integers, which overflow
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, Integral | np.bool_):
        whole = int(number)
        return float(whole) if abs(whole) <= 2**53 else Fraction(whole)
    if isinstance(number, np.floating | Decimal):
        return Fraction(*number.as_integer_ratio()) if math.isfinite(number) else float(number)
    if isinstance(number, np.ndarray) and number.shape == ():
        return exact(number.item())
    raise ModelError(f"{number!r:.60} is not a real number. Use real numbers only.")


def apply(op: str, *operands: Any) -> "Term":
    return Term(build.apply(op, *map(node_of, operands)))


def are_truths(*values: Any) -> bool:
    """Among truth values alone, NumPy's arithmetic is logic: True + True is True."""
    return all(isinstance(value, _TRUTHS) for value in values)


def add(a: Any, b: Any) -> "Term":
    if isinstance(a, _TRUTHS) and isinstance(b, _TRUTHS):
        raise refusal(
            "a sum of two conditions is read both ways. Write a | b for either, 1 * a + b to count."
        )
    return Term(b.node) if type(a) is int and a == 0 else apply("add", a, b)


def multiply(a: Any, b: Any) -> "Term":
    if isinstance(a, _TRUTHS) and isinstance(b, _TRUTHS):
        return both(a, b)
    return apply("pow", a, 2) if a is b else apply("mul", a, b)


def power(base: Any, exponent: Any) -> "Term":
    deciding = decider() if isinstance(exponent, Term) else None
    if deciding and deciding.is_whole_in_places(exponent) and deciding.values(Term(node_of(base))).lo < 0:
        whole = apply("floor", exponent)  # a negative base has the powers that are whole by their form
        return where(exponent == whole, apply("pow", base, whole), apply("pow", base, exponent))  # type: ignore[no-any-return]
    return apply("pow", base, exponent)


def compare(a: Any, symbol: str, b: Any) -> "Condition | np.bool_":
    """`a symbol b`, for one of < <= == !=."""
    for side, holds_at, other in ((a, -math.inf, b), (b, math.inf, a)):
        if isinstance(side, float | np.floating) and math.isinf(side):
            return _settled(symbol == "!=" or (symbol != "==" and side == holds_at), other, symbol == "!=")
    left, right = node_of(a), node_of(b)
    stated = build.relate(left, "==" if symbol == "!=" else symbol, right)
    if symbol == "<":
        return Condition(build.relate(right, "<=", left).body, True, (stated,), False, _BOTH_WAYS)
    if symbol == "<=":
        return Condition(stated.body, False, (stated,), False, _BOTH_WAYS)
    equal = Condition(build.apply("abs", stated.body), False, (stated,), False, frozenset({False}))
    return equal if symbol == "==" else ~equal


def _settled(answer: bool | np.bool_, operand: Any, if_nan: bool) -> "Condition | np.bool_":
    """A test with one answer wherever its operand is defined. Never Python's bool, for which ~True is -2."""
    node = node_of(operand)
    return (
        Condition(zero_where_defined(node), not answer, (), if_nan)
        if may_be_undefined(node)
        else np.bool_(answer)
    )


def truth(value: Any) -> "Condition":
    """A number is true unless it is zero."""
    if isinstance(value, Condition):
        return value
    return Condition(build.apply("abs", node_of(value)), True, if_nan=True)


def both(a: Any, b: Any) -> "Condition":
    a, b = truth(a), truth(b)
    parts = a.constraints + b.constraints
    if_nan = False if a.if_nan is b.if_nan is False else None
    widens = a.widens & b.widens if a.negated == b.negated else frozenset()
    if a.negated and b.negated:
        return Condition(build.apply("min", a.test, b.test), True, parts, if_nan, widens)
    return Condition(build.apply("max", a.at_most_zero(), b.at_most_zero()), False, parts, if_nan, widens)


def either(a: Any, b: Any) -> "Condition":
    return ~both(~truth(a), ~truth(b))


def where(condition: Any, a: Any, b: Any) -> Any:
    if not isinstance(condition, Term):
        return a if condition else b
    chosen = Term(truth(condition).select(node_of(a), node_of(b)))
    return truth(chosen) if are_truths(a, b) else chosen


class Term:
    """A real function of the variables. The package's `__init__` connects it to NumPy."""

    __slots__ = ("node",)
    shape, ndim, size = (), 0, 1
    __getattr__: ClassVar[Callable[["Term", str], Any]]

    def __init__(self, node: Expression) -> None:
        count_operation()
        self.node = node

    __add__, __radd__ = _operators(np.add, add)
    __sub__, __rsub__ = _operators(np.subtract, lambda a, b: apply("sub", a, b))
    __mul__, __rmul__ = _operators(np.multiply, multiply)
    __truediv__, __rtruediv__ = _operators(np.divide, lambda a, b: apply("div", a, b))
    __pow__, __rpow__ = _operators(np.power, power)
    __floordiv__, __rfloordiv__ = _operators(np.floor_divide)
    __mod__, __rmod__ = _operators(np.remainder)
    __lt__, __gt__ = _operators(np.less, lambda a, b: compare(a, "<", b))
    __le__, __ge__ = _operators(np.less_equal, lambda a, b: compare(a, "<=", b))
    __eq__ = _operator(np.equal, lambda a, b: compare(a, "==", b))
    __ne__ = _operator(np.not_equal, lambda a, b: compare(a, "!=", b))

    def __hash__(self) -> int:
        # A Problem's variables may be keys. In a function, a look-up would go by identity and not by value.
        if (deciding := decider()) and deciding.is_whole(self):
            return hash(deciding.integer(self))
        if ACTIVE.get() is not None:
            raise refusal(
                "this looks a variable's value up in a set, a dictionary or a cache. "
                "Write np.where(x == key, a, b), and leave caches out."
            )
        return object.__hash__(self)

    def __neg__(self) -> "Term":
        return apply("neg", self)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> "Term":
        return apply("abs", self)

    def __floor__(self) -> "Term":
        return apply("floor", self)

    def __ceil__(self) -> "Term":
        return apply("ceil", self)

    def __trunc__(self) -> Any:
        return self.__getattr__("trunc")()

    def __round__(self, digits: int | None = None) -> Any:
        if not digits:
            return self.__getattr__("rint")()
        scale = Fraction(10) ** int(digits)
        return round(self * scale) / scale

    def __xor__(self, other: Any) -> Any:
        raise refusal("`^` is not a power in Python. Write x**2.")

    __rxor__ = __xor__

    def __bool__(self) -> bool:
        if deciding := decider():
            return deciding.truth(self)
        raise refusal(_BRANCH)

    def __float__(self) -> NoReturn:
        raise refusal(
            "this needs a plain float, as compiled code does, but the value depends on a variable. "
            "Write it with the functions in docs/models.md (np.sin for math.sin)."
        )

    def __int__(self) -> int:
        if (deciding := decider()) and deciding.is_whole(self):
            return deciding.integer(self)
        raise refusal(
            "this needs a plain integer, but the value depends on a variable. "
            "Use np.floor or np.round for int(), and np.where or np.interp to look a value up."
        )

    __index__ = __int__

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __format__(self, specification: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.node.op}>"


class Condition(Term):
    """True where `test` <= 0, or if `negated`, where `test` > 0. As a term, it is 1 or 0.

    `if_nan` is what floating point answers where the test is NaN, if that has one answer.

    `widens` holds the values of `negated` for which the test says by how much the condition fails. Any other
    test, such as one that is 1 or 0, gives a hard constraint, as a tolerance on it would admit every point.
    """

    __slots__ = ("constraints", "if_nan", "negated", "test", "widens")

    def __init__(
        self,
        test: Expression,
        negated: bool,
        constraints: tuple[Constraint, ...] = (),
        if_nan: bool | None = None,
        widens: frozenset[bool] = frozenset(),
    ) -> None:
        self.test, self.negated, self.if_nan, self.widens = test, negated, if_nan, widens
        if constraints:
            self.constraints = constraints
        elif negated:
            self.constraints = (Constraint(build.apply("neg", test), Relation.BELOW, negated not in widens),)
        else:
            self.constraints = (Constraint(test, Relation.AT_MOST, negated not in widens),)
        super().__init__(self.select(ONE, ZERO))

    def select(self, if_true: Expression, if_false: Expression) -> Expression:
        branches = (if_false, if_true) if self.negated else (if_true, if_false)
        return Expression("select", (self.test, *branches))

    def at_most_zero(self) -> Expression:
        """A node that is at most zero just where this is true."""
        return self.select(ZERO, ONE) if self.negated else self.test

    __and__, __rand__ = _operators(np.bitwise_and)
    __or__, __ror__ = _operators(np.bitwise_or)
    __xor__, __rxor__ = _operators(np.bitwise_xor)

    def __invert__(self) -> "Condition":
        if_nan = None if self.if_nan is None else not self.if_nan
        return Condition(self.test, not self.negated, (), if_nan, self.widens)


_BOTH_WAYS = frozenset({False, True})
_SCALARS = (Term, *NUMBERS)
_TRUTHS = (Condition, bool, np.bool_)
ZERO, ONE = build.constant(0.0), build.constant(1.0)
