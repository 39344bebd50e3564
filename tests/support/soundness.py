"""Tries to catch a false bound on random models.

    python -m tests.support.soundness FIRST_SEED COUNT

Each model goes through every strategy and some random mixtures of parts, with one or two threads, and then
through one of the `VARIANTS`. Every point that a search returns is checked with Arb, and so are the best
sampled points. No lower bound may lie above the value at any of them.
"""

import math
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from joblib import Parallel, delayed

from hybrid import solve_hybrid
from hybrid.verification.exact import Enclosure, holds
from interval import Interval
from interval.lifted.sparse_search import SparseSearch
from interval.model.model import Relation
from interval.options import Bisector, Contractor, Finder, Order, Route, SearchOptions, resolve
from interval.search import BranchAndBound, Program, ProvenPoint, Setup
from tests.support import equivalents, oracle
from tests.support.random_models import with_objective_variable
from tests.support.trial import EPS_EQ, Trial, confirmed_value

NODES = 200
STRATEGIES = ("auto", "ibexopt", "quad", "textbook")
SPARSE = SearchOptions(route=Route.SPARSE)


def run(model, options, *, nodes=10**9, eps_eq=EPS_EQ, eps_ineq=0.0, eps_obj=1e-8, eps_x=None, **settings):
    """The search, and its last step. `options` is a strategy's name or what differs from `auto`."""
    options = resolve(options) if isinstance(options, str) else resolve("auto", options)
    given = Program(model, eps_eq, eps_ineq), options, Setup(eps_obj, **settings)
    search = SparseSearch(*given) if options.route is Route.SPARSE else BranchAndBound(*given, eps_x)
    done = 0
    while True:
        step = search.advance(60, min(max(done, 16), nodes - done))
        if step.outcome or (done := step.nodes) >= nodes:
            return search, step


def mixture(chance):
    cheap = [each for each in Contractor if each not in (Contractor.FOUR_B, Contractor.BOUND)]
    return SearchOptions(
        presolve=chance.random() < 0.6,
        contractors=chance.sample(cheap, chance.randint(1, 4)),
        optional_contractors=chance.sample(cheap, chance.randint(0, 1)),
        upper_bounding=chance.sample([each for each in Finder if each is not Finder.SCIPY], 2),
        bisector=chance.choice(list(Bisector)),
        order=chance.choice(list(Order)),
    )


def searched(model, options, name, **settings):
    """The lower bound and the confirmed value of a search."""
    step = run(model, options, **{"nodes": NODES} | settings)[1]
    return step.lower_bound, confirmed_value(model, step.incumbent, name)


def solved(model, name, **options):
    """The same, of `solve_hybrid`."""
    slow = options.get("strategy") == "quad"
    result = solve_hybrid(model, **{"node_limit": NODES // 8 if slow else NODES} | options)
    lower, upper = result.lower_bound, result.upper_bound
    lower, upper = (-upper, -lower) if model.maximize else (lower, upper)
    if result.status == "optimal":
        allowed = Fraction(result.settings.eps_obj) * max(1, abs(Fraction(upper)))
        assert Fraction(upper) - Fraction(lower) <= allowed, f"{name} calls an open gap optimal"
    assert (result.status == "infeasible") == (lower == math.inf), f"{name} is {result.status} at {lower}"
    return lower, confirmed_value(model, None if result.x is None else ProvenPoint(result.x, upper), name)


def through_every_strategy(trial):
    """Returns the outcome of `auto`."""
    model, chance, seed = trial.model, trial.chance, trial.seed
    shuffled = replace(model, constraints=tuple(chance.sample(model.constraints, len(model.constraints))))
    quad = replace(resolve("quad"), upper_bounding=(Finder.RELAXED_POINT,))
    step = run(model, "auto", nodes=3 * NODES)[1]
    trial.claim("auto", step.lower_bound, confirmed_value(model, step.incumbent, "auto"))
    runs = [
        ("auto, coarse", shuffled, "auto", {"seed": seed, "threads": 2, "eps_obj": 1e-2}),
        ("ibexopt", model, "ibexopt", {"threads": 1 + seed % 2}),
        ("quad", model, quad, {"nodes": NODES // 8}),
        ("textbook", model, "textbook", {}),
        ("sparse", model, replace(SPARSE, presolve=seed % 3 > 0), {"threads": 1 + seed % 2}),
    ]
    for options in (mixture(chance), mixture(chance)):
        runs.append((repr(options.given()), shuffled, options, {"nodes": NODES // 2, "seed": seed}))
    for name, form, options, settings in runs:
        trial.claim(name, *searched(form, options, name, **settings))
    return step.outcome


def through_every_mode(trial):
    """`solve_hybrid` also tries the methods for structure and for polynomials."""
    chance = trial.chance
    for mode, strategy in [
        ("interval", "auto"),
        ("hybrid", chance.choice(STRATEGIES)),
        ("evolution", "auto"),
    ]:
        options = {"mode": mode, "strategy": strategy, "seed": trial.seed, "threads": chance.randint(1, 2)}
        if mode == "hybrid" and chance.random() < 0.5:
            options |= {"deterministic": True, "threads": 1}
        if mode == "evolution":
            options |= {"node_limit": None, "evolution": {"population": 12, "generations": 4}}
        trial.claim(str(options), *solved(trial.model, str(options), **options))


def with_an_objective_variable(trial):
    """It changes nothing but for its own bound, also where a checkpoint passes from strategy to strategy."""
    near = float(trial.least) + trial.chance.choice([-1, 1]) if abs(trial.least) < 1e100 else 0.0
    floor = trial.chance.choice([-math.inf, -1e8, near, near])
    bounds = Interval(-math.inf, -floor) if trial.model.maximize else Interval(floor, math.inf)
    tied = with_objective_variable(trial.model, Relation.AT_MOST, bounds)
    with tempfile.TemporaryDirectory() as folder:
        options = {"mode": "interval", "seed": trial.seed, "threads": 1, "checkpoint": Path(folder) / "saved"}
        strategies = trial.chance.sample(["auto", "ibexopt", "textbook", "sparse"], 2)
        for strategy, nodes in zip([*strategies, "auto"], (3, 20, NODES), strict=True):
            name = f"with an objective variable, resumed by {strategy}"
            way = {"search": SPARSE} if strategy == "sparse" else {"strategy": strategy}
            lower, value = solved(tied, name, node_limit=nodes, **way, **options)
            trial.claim(name, lower if lower > floor else -math.inf, value)


def in_other_forms(trial):
    """Huge and tiny units, and constraints with kinks."""
    scaled, factor = equivalents.rescaled(trial.model, trial.chance)
    forms = {"rescaled": (scaled, factor), "restated": (equivalents.restated(trial.model, EPS_EQ), 1)}
    for name, (model, unit) in forms.items():
        for options in ("auto", SPARSE, mixture(trial.chance)):
            found = searched(model, options, name, nodes=NODES // 2)
            trial.claim(
                f"{name}, {options}",
                *(x if abs(x) == math.inf else Fraction(x) / Fraction(unit) for x in found),
            )


def with_relaxed_inequalities(trial):
    margin = trial.chance.choice([1e-8, 0.25, 1.0])
    raised = equivalents.with_raised_inequalities(trial.model, margin)
    for options in ("auto", SPARSE, mixture(trial.chance)):
        name, step = f"eps_ineq={margin}, {options}", run(raised, options, nodes=NODES, eps_ineq=margin)[1]
        trial.claim(name, step.lower_bound, confirmed_value(trial.model, step.incumbent, name))


def with_exact_equalities(trial):
    """A witness solves them by construction, and the equations must be able to vanish on a proven box."""
    for x, value in trial.witnesses[-1:]:
        model = equivalents.solved_exactly_by(trial.model, x)
        steps = [
            run(model, each, nodes=NODES, eps_eq=0.0)[1] for each in ("auto", SPARSE, mixture(trial.chance))
        ]
        points = [step.incumbent for step in steps if step.incumbent]
        least = min([value, *(point.value for point in points)])
        assert all(step.lower_bound <= least for step in steps), "with exact equalities, a bound is too high"
        for box in (point.box for point in points if point.box is not None):
            sides = [Enclosure(*map(Fraction, side)) for side in box.tolist()]
            bodies = oracle.evaluate([each.body for each in model.constraints], sides)
            verdicts = [
                holds(b, each.relation, 0.0) for b, each in zip(bodies, model.constraints, strict=True)
            ]
            assert False not in verdicts, f"with exact equalities, {box.tolist()} holds no solution"


def keeping_every_minimizer(trial):
    """Each witness solves the system, and is a minimizer of a plateau; one is that of a well."""
    if not (points := [x for x, _ in trial.witnesses]):
        return
    forms = {
        "a system": (replace(trial.model, objective=None, maximize=False), points),
        "a well": (equivalents.with_well(trial.model, points[-1]), points[-1:]),
    }
    if abs(highest := max(value for _, value in trial.witnesses)) < 1e300:
        level = math.nextafter(float(highest), math.inf)
        forms["a plateau"] = equivalents.with_plateau(trial.model, level), points
    for name, (model, minimizers) in forms.items():
        options = trial.chance.choice(["auto", mixture(trial.chance)])
        search = run(model, options, nodes=NODES, eps_x=1e-4, threads=trial.chance.randint(1, 2))[0]
        boxes = [each.box for each in search.minimizers()]
        for x in minimizers:
            kept = any(((box[:, 0] <= x) & (x <= box[:, 1])).all() for box in boxes)
            assert kept, f"{name} loses {x.tolist()} with {options}"


VARIANTS = (
    through_every_mode,
    with_an_objective_variable,
    in_other_forms,
    with_relaxed_inequalities,
    with_exact_equalities,
    keeping_every_minimizer,
)


def check(seed):
    """Raises AssertionError on a fault. Returns the outcome of `auto`."""
    trial = Trial(seed)
    outcome = through_every_strategy(trial)
    VARIANTS[seed % len(VARIANTS)](trial)
    return outcome


def verdict(seed):
    try:
        return str(check(seed) or "open")
    except AssertionError as fault:
        print(f"seed {seed}: {fault}", flush=True)
        return "FAULT"


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    verdicts = Counter(Parallel(n_jobs=-1)(delayed(verdict)(seed) for seed in range(first, first + count)))
    print(dict(verdicts))
    sys.exit("FAULT" in verdicts)
