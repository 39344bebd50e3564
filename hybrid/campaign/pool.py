"""Where jobs run: on this machine's cores, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from joblib import Parallel, delayed

from hybrid.campaign.configs import Config
from hybrid.campaign.jobs import Job
from hybrid.campaign.perform import Order, perform
from hybrid.campaign.record import Record
from hybrid.campaign.sandbox import Sandboxes
from hybrid.cluster.client import connect, slots
from hybrid.environment.machine import usable_cores

Value = TypeVar("Value")
Results = Generator[tuple[Job, Record], None, None]


class LocalPool:
    """`size` runs go at once, each in one of `boxes`."""

    def __init__(self, boxes: Sandboxes, size: int) -> None:
        self.boxes, self.size = boxes, size

    def ask(self, question: Callable[[str], Value], argument: str) -> list[Value]:
        """The answer of each machine that does runs."""
        return [question(argument)]

    def results(
        self, jobs: Sequence[Job], checkpoint: Callable[[Job], Path | None] = lambda job: None
    ) -> Results:
        """As they finish."""

        def run(job: Job) -> tuple[Job, Record]:
            return job, perform(Order(job, self.size, checkpoint(job)), self.boxes)

        parallel = Parallel(self.size, backend="threading", batch_size=1, return_as="generator_unordered")
        finished = parallel(map(delayed(run), jobs))
        try:
            for job, record in finished:  # noqa: UP028 (`yield from` would close it before the filter is set)
                yield job, record
        finally:
            with warnings.catch_warnings(action="ignore"):  # that runs were cancelled
                finished.close()


class ClusterPool:
    """Runs go to the client's workers, `at_once` at most. `boxes` serve to read the models here."""

    def __init__(self, boxes: Sandboxes, at_once: int | None, client: Any) -> None:
        self.boxes, self._at_once, self._client = boxes, at_once, client

    @property
    def size(self) -> int:
        threads = slots(self._client)
        return min(self._at_once or threads, threads)

    def ask(self, question: Callable[[str], Value], argument: str) -> list[Value]:
        return list(self._client.run(question, argument).values())

    def results(
        self, jobs: Sequence[Job], checkpoint: Callable[[Job], Path | None] = lambda job: None
    ) -> Results:
        """A cluster keeps no checkpoints, as its workers need not see our files."""
        from hybrid.campaign.remote import results_from_cluster

        return results_from_cluster(self._client, jobs, self._at_once)


Pool = LocalPool | ClusterPool


@contextmanager
def open_pool(configs: Iterable[Config], size: int | None, scheduler: str | None) -> Iterator[Pool]:
    """By default, as many runs go at once as fit on the cores."""
    with closing(Sandboxes()) as boxes:
        if scheduler is None:
            yield LocalPool(boxes, size or max(1, usable_cores() // max(each.cores for each in configs)))
            return
        with connect(scheduler) as client:
            yield ClusterPool(boxes, size, client)
