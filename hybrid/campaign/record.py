"""What is kept of a run, whichever solver made it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from evolution.options import Algorithm, EvolutionOptions
from hybrid.result import HistoryRow, gap_between, strict_json

# The statuses beyond those of a solve.
CRASHED, OUT_OF_MEMORY, UNSUPPORTED = "crashed", "out_of_memory", "unsupported"
FAILED = (CRASHED, OUT_OF_MEMORY)
CLOSED = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True, slots=True, kw_only=True)
class Answer:
    """Unless it is `proven`, its bounds hold only up to a solver's tolerances.

    `versions` are those of a peer, and `more` holds the further fields of `hybrid solve --json`.
    """

    status: str
    message: str = ""
    proven: bool = True
    lower_bound: float = -math.inf
    upper_bound: float = math.inf
    fun: float | None = None
    x: list[float] | None = None
    nodes: int = 0
    nfev: int = 0
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    history: tuple[HistoryRow, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)
    more: dict[str, Any] = field(default_factory=dict)
    certificate: bytes | None = field(default=None, repr=False)  # on its way to a file of its own

    @property
    def closed(self) -> bool:
        return self.status in CLOSED

    @property
    def failed(self) -> bool:
        return self.status in FAILED

    @property
    def gap(self) -> float:
        return gap_between(self.lower_bound, self.upper_bound)


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """`options` are those in force, and `maximize` is the sense of the model as it was solved."""

    problem: str
    config: str
    seed: int
    solver: str
    model_hash: str
    maximize: bool
    has_equalities: bool
    options: dict[str, Any]
    answer: Answer

    def __str__(self) -> str:
        answer = self.answer
        work = f"in {answer.seconds:.3g} s ({answer.cpu_seconds:.3g} s of CPU), {answer.nodes:,} boxes"
        end = f"({answer.message})" if answer.failed or answer.status == UNSUPPORTED else work
        return f"{self.problem}, {self.config}, seed {self.seed}: {answer.status} {end}"

    @property
    def algorithm(self) -> str | None:
        """As `Config.algorithm`. None for a peer, and for a run of version 0.1.0, which had no `eps_abs`."""
        try:
            given = self.options["evolution"] if "eps_abs" in self.options else None
            return given and (EvolutionOptions(**given).implied_algorithm or Algorithm.AUTO)
        except (KeyError, TypeError, ValueError):  # The options are a peer's, or a later version's.
            return None

    def to_json(self) -> dict[str, Any]:
        """One flat object, which extends that of `hybrid solve --json`."""
        values = _values(self, "answer") | self.answer.more | _values(self.answer, "more", "certificate")
        plain: dict[str, Any] = strict_json(values | {"gap": self.answer.gap})
        return plain

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Record":
        """Raises KeyError, TypeError or ValueError if the values are damaged."""
        answer = Answer(
            **{name: str(values[name]) for name in ("status", "message")},  # type: ignore[arg-type]
            **{name: _NUMBERS[name](values[name]) for name in _NUMBERS},
            proven=bool(values["proven"]),
            fun=None if values["fun"] is None else float(values["fun"]),
            x=values["x"],
            history=tuple(
                HistoryRow(float(t), int(n), float(a), float(b)) for t, n, a, b in values["history"]
            ),
            versions=dict(values["versions"]),
        )
        return cls(**{each.name: values[each.name] for each in fields(cls)[:-1]}, answer=answer)


_NUMBERS: dict[str, Any] = {"nodes": int, "nfev": int}
_NUMBERS |= dict.fromkeys(("lower_bound", "upper_bound", "seconds", "cpu_seconds"), float)


def _values(instance: Any, *left_out: str) -> dict[str, Any]:
    return {each.name: getattr(instance, each.name) for each in fields(instance) if each.name not in left_out}
