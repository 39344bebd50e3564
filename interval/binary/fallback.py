"""Hands a model to the general search when its polynomial is solved and the gap is still open.

That takes an objective variable whose bounds or integrality exclude the polynomial's minimizer, a variable
without any value, or rounding errors above the tolerance.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from interval.binary.polynomial_search import PolynomialSearch
from interval.search import BranchAndBound, Outcome, Step


class FallbackSearch:
    def __init__(self, first: PolynomialSearch, general: Callable[[], BranchAndBound]) -> None:
        self._first, self._general = first, general
        self._search: PolynomialSearch | BranchAndBound = first
        self._earlier_nodes = 0

    def advance(self, seconds: float, nodes: int) -> Step:
        step = self._search.advance(seconds, nodes)
        if self._search is not self._first:
            return replace(step, nodes=self._earlier_nodes + step.nodes)
        if step.outcome is not Outcome.PRECISION_LIMIT:
            return step
        search = self._general()
        search.accept_lower_bound(step.lower_bound)
        search.tighten(step.incumbent)
        self._search, self._earlier_nodes = search, step.nodes
        return replace(step, outcome=None)

    def statistics(self) -> dict[str, Any]:
        statistics = self._first.statistics()
        if self._search is not self._first:
            statistics |= self._search.statistics() | {"route": f"{statistics['route']}, then general"}
        return statistics

    def __getattr__(self, name: str) -> Any:
        """The other methods are those of the search that is at work."""
        return getattr(self._search, name)
