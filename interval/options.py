"""The parts of a search, under their published names, and the strategies made of them."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import partial
from typing import Any

from option_checks import Check, flag, fraction, number


class Contractor(StrEnum):
    NATURAL = "natural"
    MEAN_VALUE = "mean-value"
    MONOTONICITY = "monotonicity"
    SECOND_ORDER = "second-order"
    HC4 = "hc4"
    MOHC = "mohc"
    JUMPS = "jumps"
    TWO_B = "2b"
    THREE_B = "3b"
    FOUR_B = "4b"
    BOX = "box"
    BOUND = "bound"
    THREE_BCID_HC4 = "3bcid-hc4"
    THREE_BCID_MOHC = "3bcid-mohc"
    ADAPTIVE_CID = "adaptive-cid"
    OUTER_LINEARIZATION = "outer-linearization"
    X_NEWTON = "x-newton"
    QUAD = "quad"
    MCCORMICK = "mccormick"


class Finder(StrEnum):
    MIDPOINT = "midpoint"
    GRID = "grid"
    RANDOM = "random"
    MONOTONIC = "monotonic"
    INNER_HC4 = "inner-hc4"
    INNER_POLYTOPE = "inner-polytope"
    RELAXED_POINT = "relaxed-point"
    PROJECTION = "projection"
    SQP = "sqp"
    SCIPY = "scipy"


class Bisector(StrEnum):
    ROUND_ROBIN = "round-robin"
    LARGEST_FIRST = "largest-first"
    SMEAR_MAX = "smear-max"
    SMEAR_SUM = "smear-sum"
    SMEAR_SUM_RELATIVE = "smear-sum-relative"
    LSMEAR = "lsmear"
    RELAXATION_GAP = "relaxation-gap"


class Order(StrEnum):
    BEST_FIRST = "best-first"
    BREADTH_FIRST = "breadth-first"
    DEPTH_FIRST = "depth-first"
    LARGEST_FIRST = "largest-first"
    BEST_ESTIMATE = "best-estimate"
    MAX_DIST = "max-dist"


class Route(StrEnum):
    """Which search a model gets. Only the general one uses the other parts.

    The sparse one takes any model with an objective, and the rest are for polynomials without constraints.
    """

    FASTEST = "fastest"
    GENERAL = "general"
    SPARSE = "sparse"
    ENUMERATION = "enumeration"
    DYNAMIC_PROGRAMMING = "dynamic-programming"
    Q_FORM = "q-form"
    P_FORM = "p-form"


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """The parts of the search. Each field left at None comes from the strategy.

    A part is given by its name, as in `SearchOptions(bisector="round-robin")`. No choice can make a bound
    false.

    Attributes:
        presolve: simplify the model before the search.
        route: which search the model gets: "fastest" chooses, or "general", "sparse", "enumeration",
            "dynamic-programming", "q-form" or "p-form".
        structure: look for blocks, chains and trees of terms, and bound them apart.
        least_squares: look for a sum of squares, and bound it as a whole.
        contractors: the methods that cut from each box what cannot hold a better point, such as "hc4".
        optional_contractors: these follow the others, as far as they pay.
        fixpoint_ratio: the contractors run again while they take this share off some variable's range.
        upper_bounding: the methods that look for a better point in a box, such as "midpoint".
        bisector: the rule that picks the variable along which a box is split, such as "largest-first".
        order: the rule that picks the next box, such as "best-first".
        box_precision: a narrower box is not split.
        image_precision: nor is a box on which the objective varies by less than this.
    """

    presolve: bool | None = None
    route: Route | None = None
    structure: bool | None = None
    least_squares: bool | None = None
    contractors: tuple[Contractor, ...] | None = None
    optional_contractors: tuple[Contractor, ...] | None = None
    fixpoint_ratio: float | None = None
    upper_bounding: tuple[Finder, ...] | None = None
    bisector: Bisector | None = None
    order: Order | None = None
    box_precision: float | None = None
    image_precision: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            object.__setattr__(self, name, _CHECKS[name](f"search.{name}", value))
        if self.contractors == ():
            raise ValueError("search.contractors must name a contractor, or no box could ever be discarded.")

    def given(self) -> dict[str, Any]:
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}


def _part(kind: type[StrEnum], name: str, value: Any) -> StrEnum:
    try:
        return kind(value.strip().lower().replace("_", "-"))
    except (AttributeError, ValueError):
        raise ValueError(f"{name} has no part {value!r}. Choose from: {', '.join(kind)}.") from None


def _parts(kind: type[StrEnum], name: str, value: Any) -> tuple[StrEnum, ...]:
    if isinstance(value, str):
        value = value.split(",") if value else []
    return tuple(_part(kind, name, each) for each in (value if isinstance(value, list | tuple) else [value]))


_precision = partial(number, wanted="zero or a positive number", holds=lambda x: x >= 0)
_CHECKS: dict[str, Check] = {
    "presolve": flag,
    "route": partial(_part, Route),
    "structure": flag,
    "least_squares": flag,
    "contractors": partial(_parts, Contractor),
    "optional_contractors": partial(_parts, Contractor),
    "fixpoint_ratio": fraction,
    "upper_bounding": partial(_parts, Finder),
    "bisector": partial(_part, Bisector),
    "order": partial(_part, Order),
    "box_precision": _precision,
    "image_precision": _precision,
}

TEXTBOOK = SearchOptions(
    presolve=False,
    route=Route.GENERAL,
    structure=False,
    least_squares=False,
    contractors=(Contractor.NATURAL,),
    optional_contractors=(),
    fixpoint_ratio=1,
    upper_bounding=(Finder.MIDPOINT,),
    bisector=Bisector.LARGEST_FIRST,
    order=Order.BEST_FIRST,
    box_precision=0,
    image_precision=0,
)

IBEXOPT = replace(
    TEXTBOOK,
    contractors=(Contractor.MOHC, Contractor.OUTER_LINEARIZATION),
    upper_bounding=(Finder.INNER_HC4, Finder.INNER_POLYTOPE),
    bisector=Bisector.SMEAR_SUM_RELATIVE,
)

QUAD = replace(
    TEXTBOOK,
    contractors=(Contractor.TWO_B, Contractor.BOX, Contractor.QUAD),
    fixpoint_ratio=0.1,
    upper_bounding=(Finder.SCIPY, Finder.RELAXED_POINT),
)

AUTO = replace(
    TEXTBOOK,
    presolve=True,
    route=Route.FASTEST,
    structure=True,
    least_squares=True,
    contractors=(Contractor.HC4, Contractor.JUMPS, Contractor.MONOTONICITY, Contractor.MCCORMICK),
    optional_contractors=(Contractor.MEAN_VALUE, Contractor.SECOND_ORDER, Contractor.ADAPTIVE_CID),
    fixpoint_ratio=0.5,
    upper_bounding=(Finder.RELAXED_POINT, Finder.SQP),
    bisector=Bisector.RELAXATION_GAP,
)

STRATEGIES = {"auto": AUTO, "ibexopt": IBEXOPT, "quad": QUAD, "textbook": TEXTBOOK}
STRATEGIES |= {form.value: replace(AUTO, route=form) for form in (Route.Q_FORM, Route.P_FORM)}


def resolve(strategy: str, overrides: SearchOptions | None = None) -> SearchOptions:
    """The strategy's options, each replaced by the user's where there is one."""
    if strategy not in STRATEGIES:
        raise ValueError(f"There is no strategy {strategy!r}. Choose from: {', '.join(STRATEGIES)}.")
    given = {} if overrides is None else overrides.given()
    return replace(STRATEGIES[strategy], **given) if given else STRATEGIES[strategy]
