"""The gap at which a solve is optimal."""

from typing import NamedTuple


class Tolerance(NamedTuple):
    relative: float
    absolute: float

    def at(self, value: float) -> float:
        return max(self.absolute, self.relative * abs(value))

    def is_met(self, lower: float, upper: float) -> bool:
        """With a margin for the rounding of this test, and of the user's. The core has the same rule."""
        allowed = max(self.absolute, min(self.relative, 0.5) * abs(upper))
        return upper - lower <= 0.995 * allowed < float("inf")
