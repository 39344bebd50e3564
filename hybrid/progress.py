"""Where a solve stands."""

from dataclasses import dataclass

from hybrid.formats.printing import enclosure, rounded_up
from hybrid.result import gap_between
from interval.search import Array


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Progress:
    """Where a solve stands, as its callback sees it.

    Attributes:
        seconds: the wall time so far.
        nodes: how many boxes the search has processed.
        open_boxes: how many boxes still wait to be searched.
        nfev: how many points the population has evaluated.
        lower_bound: the optimum is proven to be at least this.
        upper_bound: the optimum is proven to be at most this.
        x: the best point so far, or None.
        fun: the bound that `x` proves, which is infinite while there is no point.
    """

    seconds: float
    nodes: int
    open_boxes: int
    nfev: int
    lower_bound: float
    upper_bound: float
    x: Array | None
    fun: float

    @property
    def gap(self) -> float:
        """The upper bound less the lower."""
        return gap_between(self.lower_bound, self.upper_bound)

    def __str__(self) -> str:
        if not self.nodes:
            return f"{self.seconds:.1f} s  best {self.fun:.10g}  {self.nfev:,} evaluations"
        return (
            f"{self.seconds:.1f} s  {enclosure(self.lower_bound, self.upper_bound, 10)}  "
            f"gap {rounded_up(self.gap, 2)}  {_count(self.nodes)} boxes, {_count(self.open_boxes)} open"
        )


def _count(number: int) -> str:
    """In at most six characters, so that the line fits 80 columns."""
    if number < 10**5:
        return f"{number:,}"
    return f"{number // 10**3}k" if number < 10**7 else f"{number // 10**6}M"
