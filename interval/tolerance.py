"""The gap at which a solve is optimal."""

from typing import NamedTuple

# A search takes no larger relative gap, so that its cutoff always falls as its best value does.
LARGEST_RELATIVE_GAP = 0.5


class Tolerance(NamedTuple):
    relative: float
    absolute: float

    def at(self, value: float) -> float:
        return max(self.absolute, self.relative * abs(value))

    def is_met(self, lower: float, upper: float) -> bool:
        """With a margin for the rounding of this test, and of the user's. The core has the same rule."""
        allowed = max(self.absolute, min(self.relative, LARGEST_RELATIVE_GAP) * abs(upper))
        return upper - lower <= 0.995 * allowed < float("inf")
