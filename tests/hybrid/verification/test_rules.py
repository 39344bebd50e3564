"""Each rule of the checker, on a proof that only its safeguard keeps from a false bound."""

import math
import random
from fractions import Fraction

import pytest
from flint import arb, ctx

from hybrid.verification.exact import Enclosure, evaluate
from hybrid.verification.lifting import Lifted
from hybrid.verification.planes import plane
from hybrid.verification.proof import Flaw, replay
from hybrid.verification.ranges import down, times, up
from hybrid.verification.rules import PRECISION, Box
from interval import Interval
from interval.model import build
from interval.model.expression import Expression
from interval.model.functions import FUNCTIONS
from interval.model.model import Constraint, Model, Relation, Variable
from tests.support.certificates import corner, holds, hunt, mislead

X, Y = build.variable(0), build.variable(1)
INF = math.inf


def f(op, *args):
    return build.apply(op, *(each if isinstance(each, Expression) else build.constant(each) for each in args))


def model(objective, *sides, constraints=(), integer=False):
    variables = [Variable(f"x{i}", Interval(*side), Interval(*side), integer) for i, side in enumerate(sides)]
    return Model(tuple(variables), objective, tuple(Constraint(body, Relation(r)) for body, r in constraints))


def proves(problem, bound, steps, **bands):
    """The steps come after one sweep of propagation, and before the last close."""
    with ctx.workprec(PRECISION):
        lines = Lifted(problem, 0.0, 0.0).lines
    definitions = [step for step in steps if step[0] in ("sum", "table")]
    sweep = ["propagate", list(range(len(lines) + len(definitions)))]
    rest = steps[len(definitions) :]
    return holds(problem, bound, [*lines, *definitions, sweep, *rest, ["close"]], **{"eps_eq": 0.0} | bands)


SQUARE = f("pow", X, 2.0)  # the nodes are x, then x²
DIP = model(f("sub", SQUARE, X), (0, 1))
CAP = model(f("sub", X, f("pow", X, 3.0)), (0, 1))  # x, x³, x − x³
SADDLE = model(f("mul", X, Y), (-1, 1), (-1, 1))
PULLED = model(f("add", f("mul", X, Y), X), (0, 1), (-1, 1))
STEP = Expression("select", (X, build.constant(1.0), build.constant(0.0)))

# A model, its true infimum, and steps that would prove more if their rule lacked a safeguard.
TRAPS = {
    "a split leaves two boxes": (model(X, (0, 2)), 0, [["split", 0, ">=", 1.0]]),
    "its second part is the other side": (model(X, (0, 2)), 0, [["split", 0, ">=", 1.0], ["close"]]),
    "its value belongs to a part": (
        model(X, (1, 2), integer=True),
        1,
        [["split", 0, "<=", 1.0], ["close"]],
    ),
    "only integers are rounded": (model(X, (0.5, 2)), 0.5, []),
    "half an integer is not whole": (model(f("mul", 0.5, X), (1, 4), integer=True), 0.5, []),
    "nor is its reciprocal": (model(f("div", 1.0, X), (1, 2), integer=True), 0.5, []),
    "a lemma has its own goal": (model(X, (0, 2)), 0, [["lemma", 0, 1.0], ["close"]]),
    "a lemma does not assume itself": (model(X, (0, 2)), 0, [["lemma", 0, 3.0], ["close"]]),
    "a zero factor frees the other": (
        model(X, (-1, 1), (0, 1), constraints=[(f("neg", f("mul", X, Y)), "<=")]),
        -1,
        [["propagate", [3, 2]]],
    ),
    "a tangent errs by the curvature": (CAP, 0, [["combine", [[2, -1.0], [1, 1.0, 0.0]]]]),
    "a chord errs by the curvature": (DIP, -0.25, [["combine", [[2, -1.0], [1, -1.0]]]]),
    "a tangent outside the range": (
        model(f("sub", f("pow", X, 3.0), f("mul", 3.0, X)), (0, 2)),
        -2,
        [["combine", [[2, -1.0], [1, -1.0, -3.0]]], ["propagate", [2]]],
    ),
    "a product's plane errs inside": (SADDLE, -1, [["combine", [[2, -1.0, 0.0, 0.0]]]]),
    "a corner's plane has one side": (
        PULLED,
        0,
        [["combine", [[3, -1.0], [2, -1.0, 1.0, -1.0], [2, 1.0, 0.0, -1.0]]]],
    ),
    "a pole is not convex": (model(f("pow", X, -2.0), (-1, 10)), 0.01, [["combine", [[1, -1.0, -1.0]]]]),
    "a kink bends": (model(f("neg", f("abs", X)), (-2, 1)), -2, [["combine", [[2, -1.0], [1, 1.0, 0.5]]]]),
    "a kink has two slopes": (
        model(f("neg", f("abs", X)), (0, 1)),
        -1,
        [["combine", [[2, -1.0], [1, 1.0, 0.0]]]],
    ),
    "a jump has no plane": (model(f("floor", X), (0, 3)), 0, [["combine", [[1, -1.0, 2.5]]]]),
    "a test of zero takes the first branch": (model(f("neg", STEP), (0, 1)), -1, []),
    "a plane needs the infinite end": (
        model(f("add", X, f("mul", 1e-30, Y)), (0, 1), (-INF, 0)),
        -INF,
        [["combine", [[2, -1.0]]]],
    ),
    "two infinite ends bound neither": (
        model(X, (-INF, 0), (-INF, 0), constraints=[(f("sub", Y, X), "<=")]),
        -INF,
        [["combine", [[2, 1.0]]]],
    ),
    "a coefficient of unknown sign counts": (
        model(
            f("add", f("mul", Fraction(2**150 + 1, 3 * 2**150), X), f("div", Y, 3.0)),
            (-1e60, 0),
            (0, 1e60),
            constraints=[(f("neg", f("add", f("div", X, 3.0), f("div", Y, 3.0))), "<=")],
        ),
        -1e15,
        [["combine", [[2, -1.0], [3, -1.0]]]],
    ),
    "a table dips between its ends": (
        model(X, (0, 2)),
        0,
        [
            ["table", 0, [0.0, 1.0, 2.0], [1.0, -5.0, 1.0]],
            ["split", 0, "<=", 1.0],
            ["propagate", [1]],
            ["close"],
        ],
    ),
    "a table's chord passes its knots": (
        model(f("abs", X), (-1, 1)),
        0,
        [
            ["table", 0, [-1.0, 0.0, 1.0], [1.0, 0.0, 1.0]],
            ["combine", [[2, -1.0]]],
            *(["split", 0, "<=", -0.5], ["propagate", [1]], ["close"]),
            *(["split", 0, ">=", 0.5], ["propagate", [1]], ["close"]),
            ["propagate", [2]],
        ],
    ),
    "a Hessian is not taken on trust": (SADDLE, -1, [["taylor", [[2, 1.0, 0.0]], [[0, 0.0], [1, 0.0]], []]]),
    "nor is its factor": (SADDLE, -1, [["taylor", [[2, 1.0, 0.0]], [[0, 0.0], [1, 0.0]], [[1.0, 1.0]]]]),
    "the factor is taken off": (
        SADDLE,
        -1,
        [["taylor", [[2, 1.0, 0.0]], [[0, 0.0], [1, 0.0]], [[1.0, -1.0]]]],
    ),
    "a square's weight is not negative": (
        DIP,
        -0.25,
        [["taylor", [[2, 1.0, 0.0], [0, 0.0, -1.0]], [[0, 0.5]], []]],
    ),
    "the Hessian covers the way to the centre": (
        model(f("pow", X, 3.0), (0, 0.5)),
        0,
        [["taylor", [[1, 1.0, 0.0]], [[0, -1.0]], []]],
    ),
    "a kink has no Hessian": (
        model(f("neg", f("abs", X)), (-2, 1)),
        -2,
        [["taylor", [[2, 1.0, 0.0]], [[0, 0.5]], []]],
    ),
    "equal enclosures do not cancel": (
        model(f("sub", f("mul", Interval(1, 2), X), f("mul", Interval(1, 2), X)), (1, 1)),
        -1,
        [],
    ),
    "a quotient of negative numbers has a logarithm": (
        model(f("log", f("div", X, Y)), (-1, -1), (-1, -1)),
        0,
        [],
    ),
    "zero has a positive power": (model(f("pow", X, Y), (0, 0), (1, 2)), 0, [["propagate", list(range(9))]]),
}


@pytest.mark.parametrize("name", TRAPS)
def test_no_rule_proves_more_than_is_true(name):
    problem, least, steps = TRAPS[name]
    assert not proves(problem, max(least + 1e-6, -1e300), steps)
    assert not proves(problem, max(least + 0.4, -1e300), steps)
    is_refused = name.startswith(("a split leaves", "a lemma", "a square's"))
    assert proves(problem, -INF, steps) != is_refused


@pytest.mark.parametrize(
    ("problem", "bound", "steps"),
    [
        (DIP, -0.2500001, [["combine", [[2, -1.0], [1, -1.0, 0.5]]]]),
        (DIP, -0.2500001, [["taylor", [[2, 1.0, 0.0]], [[0, 0.5]], []]]),
        (PULLED, -1e-9, [["combine", [[3, -1.0], [2, -1.0, 0.0, -1.0]]]]),
        (model(X, (0.5, 2), integer=True), 1, []),
        (model(X, (-3, 2), constraints=[(f("mul", 0.0, f("sqrt", X)), "<=")]), 0, []),
        (model(f("div", 1.0, X), (0, 0)), INF, []),
    ],
)
def test_each_rule_proves_what_it_should(problem, bound, steps):
    assert proves(problem, bound, steps)


@pytest.mark.parametrize(
    ("relation", "bands", "is_empty"),
    [("<", {}, True), ("<=", {}, False), ("<", {"eps_ineq": 1e-9}, False), ("<", {"eps_eq": 1.0}, True)],
)
def test_only_a_strict_inequality_excludes_its_limit(relation, bands, is_empty):
    assert proves(model(X, (0, 1), constraints=[(X, relation)]), INF, [], **bands) == is_empty


@pytest.mark.parametrize(("relation", "band"), [("==", "eps_eq"), ("<=", "eps_ineq")])
def test_a_constraint_counts_with_its_band(relation, band):
    problem = model(f("neg", X), (-1, 1), constraints=[(X, relation)])
    assert proves(problem, -0.25, [], **{band: 0.25})
    assert not proves(problem, -0.2499, [], **{band: 0.25})


@pytest.mark.parametrize(
    "definition",
    [
        ["table", 0, [1.0, 0.0], [0.0, 1.0]],
        ["table", 0, [], []],
        ["table", 0, [0.0], []],
        ["sum", [[1, 1.0]]],
    ],
)
def test_a_further_node_must_be_a_function_of_earlier_ones(definition):
    assert not proves(model(X, (0, 1)), -1, [definition])


def test_a_certificate_cannot_add_a_domain():
    lines = [["node", "variable", [], ["0"]], ["node", "log", [0], []], ["propagate", [1]], ["close"]]
    assert not holds(model(X, (-1, 1)), -1, lines)
    assert holds(model(X, (-1, 1)), -1, [lines[0], lines[-1]])


def test_a_further_node_cannot_take_the_number_of_a_listed_one():
    lines = [
        ["node", "exp", [0], []],
        ["node", "variable", [], ["0"]],
        ["sum", []],
        ["propagate", [1]],
        ["close"],
    ]
    with pytest.raises(Flaw, match="not those of this model"):
        replay(model(X, (-1, 1)), 0.0, 0.0, 0.0, enumerate(lines))


def test_a_hessian_may_not_fill_the_memory():
    further, centre = [["sum", []]] * 4000, [[k, 0.0] for k in range(4000)]
    assert not proves(model(X, (0, 1)), -1, [*further, ["taylor", [], centre, []]])


def test_nodes_may_be_listed_in_any_order():
    nodes = [["node", "power", [1], ["2"]], ["node", "variable", [], ["0"]]]
    assert holds(model(SQUARE, (2, 3)), 4, [*nodes, ["propagate", [0]], ["close"]])


def test_ends_are_rounded_outward():
    with ctx.workprec(PRECISION):
        third, huge = arb(1) / 3, arb(10) ** 400
        assert Fraction(down(third)) < Fraction(1, 3) < Fraction(up(third))
        assert (down(huge), up(huge), down(1 / huge)) == (1.7976931348623157e308, INF, 0)
        assert up(1 / huge) > 0
        assert (down(arb("nan")), up(arb("nan")), down(arb("inf"))) == (-INF, INF, -INF)
    for a in (0.1, 0.3, 1e-200):
        lo, hi = times((a, a), (a, a))
        assert lo < Fraction(a) ** 2 < hi
    assert times((0.0, 0.0), (-INF, INF)) == (0, 0)


@pytest.mark.parametrize(
    "name",
    [*(name for name in FUNCTIONS if name not in ("pown", "powr")), "xlogx", -3, -2, 3, 0.5, -0.3, 2.5],
)
def test_every_operation_keeps_its_values_under_each_plane(name):
    """The oracle evaluates the operation as written, and so knows nothing of its lifting."""
    chance, kept = random.Random(0), 0
    if name in FUNCTIONS:
        objective = f(name, *(X, Y)[: FUNCTIONS[name].arity])
    else:
        objective = f("mul", X, f("log", X)) if name == "xlogx" else f("pow", X, float(name))
    for _ in range(60):
        point = [
            chance.choice(
                [0.0, 1.0, -1.0, chance.uniform(-1, 1), chance.uniform(-5, 5), chance.uniform(0, 3)]
            )
            for _ in "xy"
        ]
        (value,) = evaluate([objective], point)
        if not isinstance(value, Enclosure):
            continue
        sides = [
            (t - chance.choice([0, 0.01, 1, 4, INF]), t + chance.choice([0, 0.01, 1, 4, INF])) for t in point
        ]
        with ctx.workprec(PRECISION):
            lifted = Lifted(model(objective, *sides), 0.0, 0.0)
            box = Box(lifted)
            for k in lifted.nodes:
                box.propagate(k)
            at = box.part(0, point[0], point[0])
            for k, line in enumerate(lifted.lines):
                if line[1] == "variable":
                    at.narrow(k, *[point[int(line[3][0])]] * 2)
                at.propagate(k)
            assert not at.empty
            assert at.lo[lifted.objective] <= value.hi
            assert at.hi[lifted.objective] >= value.lo
            assert at.hi[lifted.objective] - at.lo[lifted.objective] < 1e-6 * max(1, abs(value.lo))
            for k, node in lifted.nodes.items():
                if len(node.args) == 1 and node.op != "sum":
                    for touch in ([], [chance.uniform(-3, 3)], [point[0] + chance.uniform(-0.01, 0.01)]):
                        slopes, offset, (lo, hi) = plane(node, box.__getitem__, touch)
                        rest = arb(at.lo[k]).union(at.hi[k]) - offset
                        rest -= sum(
                            slope * arb(at.lo[j]).union(at.hi[j])
                            for j, slope in zip(node.args, slopes, strict=True)
                        )
                        assert not rest < lo
                        assert not rest > hi
        kept += 1
    assert kept >= 10


def test_random_steps_lose_no_feasible_point():
    assert hunt(range(80), [corner])["corners"] > 200


def test_neither_a_misled_pass_nor_a_mutant_proves_a_false_bound():
    counts = hunt(range(20), [mislead])
    assert min(counts["combine"], counts["tight"], counts["mutants"]) > 10
