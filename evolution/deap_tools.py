"""What each operator of `deap.tools` asks of the genes. Names spare us that module's slow import."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

Operator = Callable[..., Any]

# One gene leaves nowhere to cut, and nothing to swap.
NEED_TWO_GENES = {
    "cxOnePoint",
    "cxTwoPoint",
    "cxTwoPoints",
    "cxESTwoPoint",
    "cxESTwoPoints",
    "mutShuffleIndexes",
}
_MISFITS = {
    "cxOrdered": "is for permutations",
    "cxPartialyMatched": "is for permutations",
    "cxUniformPartialyMatched": "is for permutations",
    "cxMessyOnePoint": "changes the number of genes",
    "selNSGA3": "is for several objectives",
    "selNSGA3WithMemory": "is for several objectives",
}
# For each alias: how the names of its operators begin, and some that fit.
_ALIASES = {
    "select": ("sel", "selTournament or selRoulette"),
    "mutate": ("mut", "mutGaussian or mutPolynomialBounded"),
    "mate": ("cx", "cxBlend, cxUniform or cxSimulatedBinaryBounded"),
}


def name_in_deap(operator: Operator) -> str | None:
    """None for a user's own operator."""
    function = _function(operator)
    is_deaps = str(getattr(function, "__module__", "")).startswith("deap.")
    return getattr(function, "__name__", type(function).__name__) if is_deaps else None


def refuse_misfit(alias: str, operator: Operator) -> None:
    """Raises ValueError for an operator of DEAP's that cannot serve under that alias."""
    if (name := name_in_deap(operator)) is None:
        return
    if alias not in _ALIASES:
        raise ValueError(
            f"evolution.toolbox.{alias} acts on the whole population, and {name} on single individuals. "
            "Register it as select, mutate or mate."
        )
    prefix, fitting = _ALIASES[alias]
    if name in _MISFITS:
        cause = _MISFITS[name]
    elif _function(operator).__module__ == "deap.gp":
        cause = "is for trees"
    elif not name.startswith(prefix):
        cause = f"does not {alias}"
    else:
        return
    raise ValueError(
        f"evolution.toolbox.{alias}: {name} {cause}. Here an individual has one number for each variable, "
        f"and one objective. Use, for example, {fitting}."
    )


def _function(operator: Operator) -> Any:
    while isinstance(operator, partial):
        operator = operator.func
    return inspect.unwrap(operator)
