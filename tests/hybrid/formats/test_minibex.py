import math
from fractions import Fraction

import pytest

from hybrid.formats.minibex import parse_minibex
from interval.model.errors import ModelError
from tests.support.minibex import EXAMPLE
from tests.support.oracle import estimate, is_feasible, value

DECLARATIONS = """
constants
  r[1][2] = (1, 2); A[2][2] = ((1, 2); (3, 4)); Z[2][3] in [0, 0];
  T[2][2][2] = (((1, 2); (3, 4)); ((5, 6); (7, 8)));
variables x[2];
function f(a, b) a = a + 1; return a * b; end
function g(m[2][2]) return f(m(1,2), m(2,1)); end
"""


def test_every_block_is_read():
    model = parse_minibex(EXAMPLE)
    assert [each.name for each in model.variables] == ["x(1)", "x(2)", "x(3)", "y(1)", "y(2)", "k"]
    assert (model.maximize, len(model.constraints), model.variables[-1].integer) == (True, 4, True)
    assert estimate(model.objective, [[1, 3, 1, 0.5, 2, 4]]) == pytest.approx([10.5])
    assert is_feasible(model, [1, 3, 1, 0.5, 2, 4], 0)
    assert is_feasible(model, [1, 3, 1, 0.5, 2.5, 4], 0) is False


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-x(1)^2", -4),
        ("x(1)^-1*x(2)", 1.5),
        ("x(2)-x(1)-1", 0),
        ("12/x(1)/x(2)", 2),
        ("- -x(1) + +.5 + 1.e1", 12.5),
        ("x(1)^x(2)", 8),
        ("(-x(1))^(0.1*30)", -8),
        ("SQR(x(2)) + ln(exp(x(1)))", 11),
        ("atan2(x(1), -x(1)) / Pi", 0.75),
        ("min(x(1), x(2), 1) + sign(-x(1))", 0),
        ("r*x", 8),
        ("x*x", 13),
        ("x'*A*x", 70),
        ("(x*r)(2,2)", 6),
        ("A(2)*x", 18),
        ("(A'*A - 2*A)(1,2)", 10),
        ("(x, -x/2)(2,2) + Z(2,3)", -1.5),
        ("T(2)(1,2) + T(1,2,1)*x(1)", 12),
        ("g(A) + f(x(1), x(2))", 18),
        ("sum(i=1:2, sum(j=i:2, A(i,j)*x(j)))", 20),
        ("x(1) + sum(i=1:0, x(i))", 2),
        ("x(1) + #3ff8000000000000 - #C000000000000000 + #0", 5.5),
        ("chi(x(1) - 2, 5, 7) + chi(x(1), ln(-x(1)), 10) + chi(-1, 100, 200)", 115),
        ("A(:, 2)'*x", 16),
        ("A(2, :)*x(1:2)", 18),
        ("(A*x)(2:2) + r(:)*x", 26),
        ("(A, x)(1:2, 3-1:3)(:, 1)(2)", 4),
        ("sum(i=1:2, T(2, i:2, :)(1, 1)) + T(:, 1, 2)(2)", 18),
        ("x[0] + A[1][0] + (A*x)[1]", 23),
        ("saw(x(1) + 0.25) + saw(x(2) - 0.125)", 0.125),
        ("sinc(x(1)) + sinc(x(2) - 3)", math.sin(2) / 2 + 1),
        ("inf([1, 2]) + mid(<5, 1>) * sup(-[3, 4])", -14),
        ("trace(A) + cross((x; 1), (4; 5; 6))(1)", 18),
    ],
)
def test_a_formula_has_its_value(formula, expected):
    model = parse_minibex(f"{DECLARATIONS} minimize {formula};")
    assert estimate(model.objective, [[2, 3]]) == pytest.approx([expected])


def test_a_decimal_means_that_decimal():
    model = parse_minibex("variables x in [0.1, pi]; y in [0.3, 0.3]; minimize 0.1 * x;")
    x, y = model.variables
    assert x.outer.lo < Fraction("0.1") < x.inner.lo
    assert x.inner.hi == math.pi < x.outer.hi
    assert y.inner.is_empty
    assert value(model.objective, [1, 0.3]).lo == Fraction("0.1") == value(model.objective, [1, 0.3]).hi


def test_a_constraint_must_hold_for_each_value_of_an_interval_constant():
    model = parse_minibex("constants c in [1, 2]; variables x; constraints x >= c; end")
    assert [is_feasible(model, [at], 0) for at in (0.5, 1.5, 2)] == [False, None, True]


def test_strict_inequalities_and_ranges():
    model = parse_minibex("variables x; constraints x < 2; x^3 in [-1, oo]; end")
    assert [is_feasible(model, [at], 0) for at in (-1.5, -1, 1.5, 2)] == [False, True, True, False]


@pytest.mark.parametrize(
    "constraints",
    [
        "r = x^2; s = r + 1; s <= 5",
        "(x^2 <= 4)",
        "(((x)^2 + 1 in [0, 5]))",
        "v = (x; -x); (v <= k)",
        "for i=1:2; t = (-1)^i * x; t <= 2; end; t = x; t <= 9",
        "r = x^2; for i=4:5; r <= i; end",
    ],
)
def test_temporaries_and_brackets_in_constraints(constraints):
    model = parse_minibex(f"constants * k = 2; variables x; constraints {constraints}; end")
    assert [is_feasible(model, [at], 0) for at in (-2.5, -2, 2, 2.5)] == [False, True, True, False]


def test_a_second_equation_of_a_temporary_is_a_constraint():
    model = parse_minibex("variables x; y; constraints r = x^2 + y; r = 5; diff(r, x, y)(1) >= 0; end")
    assert [is_feasible(model, at, 0) for at in ([2, 1], [2, 2], [-2, 1])] == [True, False, False]


def test_an_expression_may_be_required_to_be_whole():
    model = parse_minibex("variables x; constraints integer(4 * x); end")
    assert [is_feasible(model, [at], 0) for at in (-0.75, 0.125, 0.2)] == [True, False, False]


def test_an_error_points_at_its_place():
    with pytest.raises(ModelError) as raised:
        parse_minibex("variables speed;\nminimize 1 + sped;", "car.bch")
    message, line, caret = str(raised.value).split("\n")
    assert message.startswith("car.bch:2:14: `sped` is not known here. Did you mean `speed`?")
    assert line[caret.index("^") :] == "sped;"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("minimize 2 x(1);", r"operator such as `\*` missing"),
        ("minimize x[1];", "round brackets"),
        ("minimize x[0] + x[2];", "from 0 to 1"),
        ("minimize x(2:1);", "range 2:1 is empty"),
        ("minimize x(1:3)'*x;", "from 1 to 2"),
        ("minimize x(1:1:2);", "first:last"),
        ("minimize sin(1:2);", "only an index may be a range"),
        ("minimize diff(x(1), 2*x(1));", "by variables"),
        ("minimize #7ff8000000000000;", "NaN"),
        ("minimize x(1); #1 is the best", "comment with `//`"),
        ("variables speed; constraints sped = 1; end", "Did you mean `speed`.*never used"),
        ("constraints for i=1:2; t = x(i); t <= 1; end t <= 1; end", "`t` is not known"),
        ("constraints 2*(x(1) <= 1); end", r"expected `\)`"),
        ("constraints -(x(1) <= 1); end", r"expected `\)`"),
        ("constraints x(1) in (0; 1); end", "needs an interval"),
        ("minimize x(0);", "from 1 to 2"),
        ("minimize x(1)**2;", r"x\^2"),
        ("minimize x(1)^2^3;", "read both ways"),
        ("minimize x;", "must be a scalar"),
        ("minimize (0,5)*x(1);", r"write 0\.5"),
        ("minimize sin(0,5*x(1));", r"write 0\.5"),
        ("variables y in [0,5,1];", "decimal comma"),
        ("variables y in [2,1];", "reversed"),
        ("variables x;", "declared twice"),
        ("constraints x(1) <= 1;", "`end`"),
        ("constraints 0 <= x(1) <= 1; end", "two constraints"),
        ("minimize x(1); /* open", "never closed"),
        ("minimize x(1)²;", "superscript two"),
        ("function h(a) return h(a); end minimize h(1);", "limit of 50"),
        ("variables y[1000000000];", "limit of 100,000 variables"),
        ("constants c[100000][100000] = 0;", "limit of 1,000,000"),
        ("constraints for i=1:1e9; x(1) <= i; end end", "limit of 1,000,000"),
        ("minimize sum(i=1:1e9, x(1));", "limit of 1,000,000"),
        ("minimize 1e999999999;", "exponent"),
        pytest.param(f"minimize {'(' * 100_000}1{')' * 100_000};", "10,000 nested brackets", id="brackets"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(ModelError, match=rf"<minibex>:\d+:\d+: .*{cause}"):
        parse_minibex(f"variables x[2];\n{text}")


def test_the_last_statement_of_a_file_needs_no_semicolon():
    model = parse_minibex("variables x in [0, 3];\nminimize x^2 + 1\n", "model.bch")
    assert value(model.objective, [2.0]).lo == 5
