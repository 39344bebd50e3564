import math

import numpy as np
import pyomo.environ as pyo
import pytest

from hybrid.formats.nl import read_nl, read_nl_file
from hybrid.formats.sol import sol_text
from interval.model.errors import ModelError
from tests.support.nl import EXAMPLE, as_binary, nl_text
from tests.support.oracle import estimate, is_feasible, value

FORMS = {"text": str.encode, "little-endian": as_binary, "big-endian": lambda text: as_binary(text, ">")}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "m.nl").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_nl(tmp_path / "m.nl")

    return read


def objective_of(words):
    return nl_text("O0 0", *words.split(), "b", "3")


@pytest.mark.parametrize("form", FORMS)
def test_every_segment_is_read(read, form):
    model = read(FORMS[form](EXAMPLE))
    sides = [(each.outer.lo, each.outer.hi, each.integer) for each in model.variables]
    assert sides == [(-1, 2.5, False), (-math.inf, 3, False), (0, 5, True)]
    assert (model.maximize, model.start) == (True, (0.25, 0, 3))
    assert estimate(model.objective, [[1, 2, 3]]) == pytest.approx([(2 + math.sin(2)) ** 2 + 9])
    assert [is_feasible(model, [0.5, 0, n], 0) for n in range(6)] == [False, True, True, True, True, False]
    assert is_feasible(model, [0.6, 0, 2], 1e-8) is False


@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_is_cut_short_is_never_taken_for_whole(read, form):
    data = FORMS[form](EXAMPLE).rstrip(b"\n")
    for length in range(0, len(data), 3):
        with pytest.raises(ModelError, match=r"m\.nl"):
            read(data[:length])


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("o4 v0 n2", [-1.5, 0, 0.5]),
        ("o6 v0 n1", [0, 0, 1.5]),
        ("o11 3 v0 n1 o16 v0", [-3.5, 0, -2.5]),
        ("o12 2 v0 n1", [1, 1, 2.5]),
        ("o48 n0 o0 v0 n1", [math.pi, 0, 0]),
        ("o55 v0 n2", [-1, 0, 1]),
        ("o35 o29 v0 n0 o39 o0 v0 n1.5 o43 o1 n1 v0", [math.log(4.5), 0, 2]),
        ("o35 o21 o28 v0 n0 o29 o39 v0 n1 n1 n2", [2, 2, 1]),
        ("o35 o20 o22 v0 n0 o29 o39 v0 n1 n1 n2", [1, 2, 1]),
        ("o35 o34 o30 v0 n0 n1 n2", [2, 1, 2]),
        ("o35 o70 2 o28 v0 n0 o22 v0 n1 n1 n2", [2, 1, 2]),
        ("o35 o71 2 o24 v0 n0 o29 v0 n1 n1 n2", [2, 1, 1]),
        ("o59 2 o28 v0 n0 o29 v0 n1", [0, 1, 2]),
        ("o79 v0", [1 / (1 + math.exp(3.5)), 0.5, 1 / (1 + math.exp(-2.5))]),
        ("o80 v0 n1.5", [-(3.5**1.5), 0, 2.5**1.5]),
        ("o64 3 n-2 n-1 n1 n2 n4 v0", [4, 0, 4]),
    ],
)
def test_an_operator_that_only_ampl_writes(read, words, expected):
    assert estimate(read(objective_of(words)).objective, [[-3.5], [0], [2.5]]) == pytest.approx(expected)


def test_a_row_without_sides_keeps_its_domain(read):
    model = read(nl_text("C0", "o39", "v0", "O0 0", "v0", "r", "3", "b", "3", sizes="1 1 1"))
    assert [is_feasible(model, [at], 0) for at in (-1, 0, 9)] == [False, True, True]


def test_the_header_says_which_variables_are_binary(read):
    model = read(nl_text("O0 0", "n0", "b", "3", "3", "2 1", "3", sizes="4 0 1", discrete="2 1 0 0 0"))
    sides = [(each.outer.lo, each.outer.hi, each.integer) for each in model.variables]
    assert sides == [(-math.inf, math.inf, False), (0, 1, True), (1, 1, True), (-math.inf, math.inf, True)]


def test_deep_nesting_needs_no_recursion(read):
    assert value(read(objective_of("o16 " * 20_001 + "v0")).objective, [2]).lo == -2


def test_a_model_that_pyomo_writes_has_pyomos_values_names_and_integers(tmp_path):
    m = pyo.ConcreteModel()
    places = ("both", "constraint", "objective", "linear")
    m.x, m.n = pyo.Var(places, bounds=(0.1, 0.9)), pyo.Var(places, bounds=(0, 9), within=pyo.Integers)
    m.flag = pyo.Var(within=pyo.Binary)
    x = m.x["both"]
    names = "log log10 sin cos tan sinh cosh tanh asin acos atan exp sqrt asinh atanh ceil floor"
    m.shared = pyo.Expression(
        expr=sum(k * getattr(pyo, name)(x) for k, name in enumerate(names.split(), 1)) + 3 * x
    )
    choice = pyo.Expr_if(pyo.inequality(0.3, x, 0.6), pyo.acosh(1 + x), abs(x - 1) / x)
    m.goal = pyo.Objective(
        expr=m.shared * m.n["both"] + m.x["objective"] ** m.n["objective"] + choice - m.flag
    )
    body = (
        m.shared**2 + m.n["both"] ** 2 + m.x["constraint"] * m.n["constraint"] + m.x["linear"] - m.n["linear"]
    )
    m.limit = pyo.Constraint(expr=body <= 0)
    m.write(str(tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})

    model = read_nl(tmp_path / "m.nl")
    variables = [m.find_component(each.name) for each in model.variables]
    assert len(variables) == 9
    assert [each.integer for each in model.variables] == [each.is_integer() for each in variables]
    for point in np.random.default_rng(2).uniform(0.1, 0.9, (10, 9)):
        for variable, number in zip(variables, point.tolist(), strict=True):
            variable.set_value(number, skip_validation=True)
        found = [estimate(root, [point])[0] for root in model.roots]
        assert found == pytest.approx([pyo.value(m.goal), pyo.value(body)])


def test_the_names_of_another_model_are_not_used(read, tmp_path):
    (tmp_path / "m.col").write_text("a\nb\n")
    assert [each.name for each in read(EXAMPLE).variables] == ["v0", "v1", "v2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (objective_of("o74 2 v0 v0"), r"m\.nl:12: the operator o74 \(alldiff\) is not supported"),
        (objective_of("o99 v0"), "o99 is not supported"),
        (nl_text("F0 1 -1 gamma"), "imported function"),
        (nl_text("L0"), "logical constraint"),
        (nl_text("r", "5 1 1", sizes="1 1 0"), "complementarity"),
        (nl_text("S0 1 sosno", "1 1"), "beyond the counts"),
        (objective_of("v1"), "v1 is not defined"),
        (objective_of("nnan"), "NaN"),
        (nl_text("O0 0", "n0", "O0 0", "n1"), "comes twice"),
        (nl_text(discrete="0 2 0 0 0"), "do not add up"),
        (nl_text(sizes="1000000000 0 1"), "limit of 100,000 variables"),
        (nl_text(sizes="1 1000000000 1"), "limit of 1,000,000 operations"),
        (objective_of("o54 1000000000 v0"), "expected an operator"),
        (objective_of("v0").replace("g3", "z3"), "binary form `z`"),
        (objective_of("v0").replace("g3", "b3").replace("0 0 0 1", "0 0 3 1"), "not IEEE"),
        ("var x; minimize f: x;", "no .nl file"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, cause):
    with pytest.raises(ModelError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("first_line", "status", "x", "expected"),
    [
        ("g3 1 1 0", "optimal", [0.1, 2.0, 3.0], "3 1 1 0 3 0 3 3 0.1 2.0 3.0 objno 0 0"),
        ("g3 1 3 0 1e-05", "infeasible", [], "5 1 3 0 3 0 3 0 1e-05 objno 0 200"),
        ("g3 1 1 0", "node_limit", [], "3 1 1 0 3 0 3 0 objno 0 471"),
    ],
)
def test_a_sol_file_hands_the_options_back(tmp_path, first_line, status, x, expected):
    (tmp_path / "m.nl").write_text(EXAMPLE.replace("g3 1 1 0", first_line))
    header = read_nl_file(tmp_path / "m.nl").header
    assert " ".join(sol_text(header, "Done.", status, x, {}).split()) == f"Done. Options {expected}"
