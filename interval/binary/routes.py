"""Which method a polynomial gets: the one that was asked for, or else the fastest."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from time import perf_counter

from interval import _core
from interval.binary import ordering, q_form, semidefinite
from interval.binary.expansion import Misfit
from interval.binary.fallback import FallbackSearch
from interval.binary.lattice import Scaled, scale
from interval.binary.polynomial_search import Choice, PolynomialSearch
from interval.binary.recognition import Objective, may_be_zero_one, recognise
from interval.extras import install_advice
from interval.model.errors import ModelError, StrategyError
from interval.options import Route
from interval.search import BranchAndBound, Program, Setup

# Costs in seconds, good to a factor of three. Only these figures decide, never the clock.
PER_POINT, PER_ENTRY = 0.5e-9, 8e-9  # of enumeration, and of dynamic programming
PER_PAIR, PER_DIVISOR = 70e-9, 30e-9  # of a node: in Q_form for two variables, in P_form for a term's divisor
# An exact route that is not QUICK first lends a share of its time to a form, whose bounds may end far sooner.
QUICK, TRIAL_SHARE, ENDLESS = 1.0, 0.2, 3600.0
# Beyond this many variables, the SDP of Q_form takes too long to be tried unasked.
LARGEST_QUADRATIC = 150
# A point of the enumeration is one machine word. P_form keeps a coefficient for each divisor of each term.
MOST_ENUMERATED, MOST_DIVISORS = 64, 2_000_000


def polynomial_search(
    program: Program,
    route: Route | None,
    general: Callable[[], BranchAndBound],
    setup: Setup,
    *,
    keeps_ties: bool,
    time_limit: float | None,
) -> FallbackSearch | None:
    """None leaves the model to another search. A route asked for by name says why it does not fit."""
    if route in (None, Route.GENERAL, Route.SPARSE):
        return None
    if route is Route.FASTEST and not may_be_zero_one(program):
        return None
    try:
        if keeps_ties and program.has_objective:
            raise Misfit("all_minimizers asks for every minimizer, and it finds only one")
        deadline = perf_counter() + (time_limit or math.inf)
        objective = recognise(program, zero_one=route is not Route.P_FORM, deadline=deadline)
        scaled = scale(objective)
        choose = ROUTES[route] if objective.dimension else _enumeration
        choice = choose(objective, scaled, setup.memory_limit)
    except TimeoutError:
        return None
    except Misfit as misfit:
        if route is Route.FASTEST:
            return None
        raise StrategyError(
            f"{route} cannot solve this model: {misfit}. The strategy auto takes any model."
        ) from None
    return FallbackSearch(PolynomialSearch(objective, scaled, choice, setup), general)


def _fastest(objective: Objective, scaled: Scaled, memory_limit: int) -> Choice:
    n = objective.dimension
    enumerating = PER_POINT * 2**n if n <= MOST_ENUMERATED else math.inf
    plan = ordering.plan(scaled.monomials, n)
    tabulating = PER_ENTRY * plan.entries if plan and _memory(plan, scaled) <= memory_limit else math.inf
    seconds = min(enumerating, tabulating)
    quadratic = objective.degree == 2 and n <= LARGEST_QUADRATIC
    if seconds > ENDLESS:
        if not quadratic:
            raise Misfit("no exact route would end")
        return _convex_quadratic(objective, scaled)

    exact = _follow(plan, scaled) if plan and tabulating < enumerating else _enumeration(objective, scaled)
    if seconds <= QUICK or (divisors := _divisors(objective)) > MOST_DIVISORS:
        return exact
    trial = (_convex_quadratic if quadratic else _p_form)(objective, scaled)
    per_node = PER_PAIR * n**2 if quadratic else PER_DIVISOR * divisors
    return exact._replace(trial=trial._replace(nodes=int(TRIAL_SHARE * seconds / per_node)))


def _enumeration(objective: Objective, scaled: Scaled, _: int = 0) -> Choice:
    if objective.dimension > MOST_ENUMERATED:
        raise Misfit(f"it has {objective.dimension} variables, which is above {MOST_ENUMERATED}")
    method = _core.Method.enumeration(scaled.polynomial, scaled.wholes)
    return Choice({"route": Route.ENUMERATION.value}, iter([method]))


def _dynamic_programming(objective: Objective, scaled: Scaled, memory_limit: int) -> Choice:
    plan = ordering.plan(scaled.monomials, objective.dimension)
    if plan is None:
        raise Misfit(f"its terms tie more than {ordering.WIDEST} variables together")
    if (needed := _memory(plan, scaled)) > memory_limit:
        raise Misfit(f"its tables need {needed:,} bytes, and memory_limit is {memory_limit:,}")
    return _follow(plan, scaled)


def _follow(plan: ordering.Plan, scaled: Scaled) -> Choice:
    method = _core.Method.dynamic_programming(scaled.polynomial, scaled.wholes, plan.order)
    return Choice({"route": Route.DYNAMIC_PROGRAMMING.value, "width": plan.width}, iter([method]))


def _memory(plan: ordering.Plan, scaled: Scaled) -> int:
    return plan.memory(4 if sum(map(abs, scaled.wholes)) < 2**31 - 1 else 8)


def _q_form(objective: Objective, scaled: Scaled, _: int = 0) -> Choice:
    choice = _convex_quadratic(objective, scaled)
    if not semidefinite.has_solver():
        raise ModelError(f"q-form needs the solver SCS. {install_advice('sdp')}")
    return choice


def _convex_quadratic(objective: Objective, scaled: Scaled) -> Choice:
    quadratic = q_form.quadratize(scaled, objective.dimension)

    def preparation() -> Iterator[_core.Method | None]:
        multipliers = yield from q_form.best_multipliers(quadratic)
        yield _core.Method.q_form(scaled.polynomial, quadratic.products, quadratic.terms, multipliers)

    return Choice({"route": Route.Q_FORM.value, "products": len(quadratic.products)}, preparation())


def _p_form(objective: Objective, scaled: Scaled, _: int = 0) -> Choice:
    if _divisors(objective) > MOST_DIVISORS:
        raise Misfit("the objective has too many terms, or too high a degree, to be centred on each box")
    return Choice({"route": Route.P_FORM.value}, iter([_core.Method.p_form(scaled.polynomial)]))


def _divisors(objective: Objective) -> int:
    return sum(math.prod(e + 1 for e in Counter(monomial).values()) for monomial in objective.terms)


ROUTES: dict[Route | None, Callable[[Objective, Scaled, int], Choice]] = {
    Route.FASTEST: _fastest,
    Route.ENUMERATION: _enumeration,
    Route.DYNAMIC_PROGRAMMING: _dynamic_programming,
    Route.Q_FORM: _q_form,
    Route.P_FORM: _p_form,
}
