"""Global optimization with a proof: an evolving population beside an interval branch and bound."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evolution.options import EvolutionOptions as EvolutionOptions
    from hybrid.check import verify as verify
    from hybrid.comparison import Comparison as Comparison
    from hybrid.comparison.runs import compare as compare
    from hybrid.inputs.load import load as load
    from hybrid.level_sets import Ranges as Ranges
    from hybrid.level_sets import ranges as ranges
    from hybrid.progress import Progress as Progress
    from hybrid.result import Result as Result
    from hybrid.scipy_api.curve_fit import curve_fit as curve_fit
    from hybrid.scipy_api.differential_evolution import differential_evolution as differential_evolution
    from hybrid.scipy_api.least_squares import least_squares as least_squares
    from hybrid.scipy_api.minimize import minimize as minimize
    from hybrid.solve import solve_hybrid as solve_hybrid
    from interval.model.errors import ModelError as ModelError
    from interval.model.problem import Problem as Problem
    from interval.options import SearchOptions as SearchOptions

# Each name is imported on first use, so that `hybrid --help` loads no numerical library.
_HOMES = {
    "Comparison": "hybrid.comparison",
    "EvolutionOptions": "evolution.options",
    "ModelError": "interval.model.errors",
    "Problem": "interval.model.problem",
    "Progress": "hybrid.progress",
    "Ranges": "hybrid.level_sets",
    "Result": "hybrid.result",
    "SearchOptions": "interval.options",
    "compare": "hybrid.comparison.runs",
    "curve_fit": "hybrid.scipy_api.curve_fit",
    "differential_evolution": "hybrid.scipy_api.differential_evolution",
    "least_squares": "hybrid.scipy_api.least_squares",
    "load": "hybrid.inputs.load",
    "minimize": "hybrid.scipy_api.minimize",
    "ranges": "hybrid.level_sets",
    "solve_hybrid": "hybrid.solve",
    "verify": "hybrid.check",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hybrid' has no attribute {name!r}")
        try:
            return getattr(import_module(_HOMES[name]), name)
        except AttributeError as error:  # `from hybrid import` would hide it behind "cannot import name".
            raise ImportError(f"hybrid.{name} failed to load: {error}") from error

    def __dir__() -> list[str]:
        return [*globals(), *_HOMES]
