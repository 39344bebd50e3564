"""The figures that compare configs. A case is one problem with one seed."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from hybrid.campaign.record import FAILED, UNSUPPORTED, Record
from hybrid.campaign.solvers import PEERS
from hybrid.campaign.spec import Clock
from hybrid.options import Mode

Case = tuple[str, int]

# A shorter time counts as this one, so that the clock's grain makes no ratio.
SHORTEST = 1e-3
SECONDS_SHIFT, BOXES_SHIFT = 1.0, 100.0
# A run has found the best value if it is this near, relatively or absolutely. A run that was to close a wider
# gap need only be within that gap, and one with a much narrower gap must be within so many of its gaps.
NEAR, NEAR_IN_GAPS = 1e-6, 100
# The options that say what a run is to prove.
DEMANDS = ("eps_obj", "eps_abs", "eps_eq", "eps_ineq")


class Score(NamedTuple):
    """The means are shifted geometric ones, over the cases that every config with bounds has attempted."""

    config: str
    runs: int
    closed: int
    with_point: int
    best_found: int
    failed: int
    unsupported: int
    seconds: float | None
    boxes: float | None


class Times(NamedTuple):
    """Two configs, on the cases where both had the same job. Ratios are of the second to the first.

    `time_ratios` and `box_ratios` are for the cases that both closed. `charged_ratios` are for those that
    either closed, with the open run at its time limit.
    """

    cases: int
    only_first_closed: int
    only_second_closed: int
    time_ratios: list[float]
    box_ratios: list[float]
    charged_ratios: list[float]


class Values(NamedTuple):
    """For two configs, how many cases ended in each way. The first three are where both have a point."""

    first_better: int
    second_better: int
    equal: int
    only_first_has_point: int
    only_second_has_point: int
    no_point: int


def seeks_bounds(record: Record) -> bool:
    """A population alone never closes a gap, so its time says nothing of how hard that is."""
    peer = PEERS.get(record.solver)
    return record.options.get("mode") != Mode.EVOLUTION if peer is None else peer.gives_bounds


def same_job(a: Record, b: Record) -> bool:
    """Whether both were to close the same gap. A tolerance that a peer does not heed is not compared."""
    demands = a.options.keys() & b.options.keys() & {*DEMANDS}
    if not a.has_equalities:
        demands -= {"eps_eq"}
    return (
        seeks_bounds(a)
        and seeks_bounds(b)
        and a.maximize == b.maximize
        and bool(a.options.get("all_minimizers")) == bool(b.options.get("all_minimizers"))
        and all(_demand(a, name) == _demand(b, name) for name in demands)
    )


def _demand(record: Record, name: str) -> object:
    value = record.options[name]
    return record.options["eps_obj"] if name == "eps_abs" and value is None else value


def spent(record: Record, clock: Clock) -> float:
    return max(record.answer.cpu_seconds if clock is Clock.CPU else record.answer.seconds, SHORTEST)


def geometric_mean(values: Iterable[float]) -> float | None:
    logs = [math.log(value) for value in values]
    return math.exp(fmean(logs)) if logs else None


def shifted_mean(values: Iterable[float], shift: float) -> float | None:
    mean = geometric_mean(1 + value / shift for value in values)
    return None if mean is None else shift * (mean - 1)


class Scores:
    """`attempts` holds, for each config that has any, the runs that its solver supports."""

    def __init__(self, records: Sequence[Record], configs: Iterable[str], clock: Clock) -> None:
        self._records, self._clock = records, clock
        attempts: dict[str, dict[Case, Record]] = {config: {} for config in configs}
        self._best: dict[str, float] = {}
        for record in records:
            if record.answer.status != UNSUPPORTED:
                attempts.setdefault(record.config, {})[record.problem, record.seed] = record
        # A proven value is preferred, since another may owe its lead to a tolerance.
        for record in sorted(records, key=lambda each: (not each.answer.proven, minimized(each))):
            if record.answer.fun is not None:
                self._best.setdefault(record.model_hash, minimized(record))
        self.configs = list(attempts)
        self.attempts = {config: runs for config, runs in attempts.items() if runs}
        self._longest = max(map(self.spent, records), default=SHORTEST)

    def spent(self, record: Record) -> float:
        return spent(record, self._clock)

    def charged(self, record: Record) -> float:
        """A run that has not closed counts as its time limit; without one, as the campaign's longest run."""
        return self.spent(record) if record.answer.closed else record.options["time_limit"] or self._longest

    def score(self, config: str) -> Score:
        runs = self.attempts.get(config, {})
        rivals = [other for other in self.attempts.values() if any(map(seeks_bounds, other.values()))]
        common = [
            run for case, run in runs.items() if seeks_bounds(run) and all(case in other for other in rivals)
        ]
        statuses = Counter(record.answer.status for record in self._records if record.config == config)
        return Score(
            config,
            statuses.total(),
            sum(run.answer.closed for run in runs.values()),
            sum(run.answer.fun is not None for run in runs.values()),
            sum(map(self._has_best_value, runs.values())),
            sum(statuses[status] for status in FAILED),
            statuses[UNSUPPORTED],
            shifted_mean(map(self.charged, common), SECONDS_SHIFT),
            shifted_mean((run.answer.nodes for run in common), BOXES_SHIFT),
        )

    def times(self, first: str, second: str) -> Times:
        both = [(a, b) for a, b in self._meetings(first, second) if same_job(a, b)]
        closed = [(a, b) for a, b in both if a.answer.closed and b.answer.closed]
        return Times(
            len(both),
            sum(a.answer.closed for a, _ in both) - len(closed),
            sum(b.answer.closed for _, b in both) - len(closed),
            [self.spent(b) / self.spent(a) for a, b in closed],
            [max(b.answer.nodes, 1) / max(a.answer.nodes, 1) for a, b in closed],
            [self.charged(b) / self.charged(a) for a, b in both if a.answer.closed or b.answer.closed],
        )

    def values(self, first: str, second: str) -> Values:
        both = [(a, b) for a, b in self._meetings(first, second) if a.maximize == b.maximize]
        points = Counter((a.answer.fun is not None, b.answer.fun is not None) for a, b in both)
        found = [(a, b) for a, b in both if None not in (a.answer.fun, b.answer.fun)]
        wins = sum(_beats(minimized(a), b) for a, b in found)
        losses = sum(_beats(minimized(b), a) for a, b in found)
        ties = len(found) - wins - losses
        return Values(wins, losses, ties, points[True, False], points[False, True], points[False, False])

    def _meetings(self, first: str, second: str) -> list[tuple[Record, Record]]:
        ours, theirs = self.attempts[first], self.attempts[second]
        return [(ours[case], theirs[case]) for case in ours if case in theirs]

    def _has_best_value(self, record: Record) -> bool:
        best = self._best.get(record.model_hash, math.inf)
        return record.answer.fun is not None and not _beats(best, record)


def _beats(value: float, record: Record) -> bool:
    other, eps_obj = minimized(record), record.options.get("eps_obj")
    eps_abs = record.options.get("eps_abs")
    allowed = max(_near(eps_obj if eps_abs is None else eps_abs), _near(eps_obj) * abs(value))
    return value < other and (math.isinf(value) or other - value > allowed)


def _near(gap: float | None) -> float:
    return NEAR if gap is None else max(gap, min(NEAR, NEAR_IN_GAPS * gap))


def minimized(record: Record) -> float:
    """Its value, signed so that less is better."""
    fun = record.answer.fun
    return math.inf if fun is None else -fun if record.maximize else fun
