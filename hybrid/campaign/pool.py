"""Where jobs run: on this machine's cores, or on a Dask cluster. Both go through joblib."""

import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from joblib import Parallel, delayed, parallel_config

from hybrid.campaign.configs import Config
from hybrid.campaign.jobs import Job
from hybrid.campaign.perform import Order, perform
from hybrid.campaign.record import Record
from hybrid.campaign.sandbox import Sandboxes
from hybrid.environment.machine import usable_cores

if TYPE_CHECKING:
    from distributed import Client

Value = TypeVar("Value")


class Pool:
    """`size` runs go at once. With a client, they go to its workers."""

    def __init__(self, boxes: Sandboxes, size: int, client: "Client | None" = None) -> None:
        self.boxes, self.size, self._client = boxes, size, client

    def ask(self, question: Callable[[str], Value], argument: str) -> list[Value]:
        """The answer of each machine that does runs."""
        if self._client is None:
            return [question(argument)]
        return list(self._client.run(question, argument).values())

    def results(
        self, jobs: Sequence[Job], checkpoint: Callable[[Job], Path | None] = lambda job: None
    ) -> Generator[tuple[Job, Record], None, None]:
        """As they finish. A cluster keeps no checkpoints, as its workers need not see our files."""
        if self._client is None:
            backend = parallel_config("threading")
            calls = (
                delayed(_perform_here)(k, Order(job, self.size, checkpoint(job)), self.boxes)
                for k, job in enumerate(jobs)
            )
        else:
            from hybrid.campaign.remote import perform_on_worker
            from hybrid.cluster.backend import Backend

            backend = parallel_config(Backend(client=self._client))
            calls = (delayed(perform_on_worker)(k, Order(job, None, None)) for k, job in enumerate(jobs))
        with backend:
            finished = Parallel(self.size, batch_size=1, return_as="generator_unordered")(calls)
        try:
            for k, record in finished:
                yield jobs[k], record
        finally:
            with warnings.catch_warnings(action="ignore"):  # that runs were cancelled
                finished.close()


@contextmanager
def open_pool(configs: Iterable[Config], size: int | None, scheduler: str | None) -> Iterator[Pool]:
    """By default, as many runs go at once as fit on the cores."""
    with closing(Sandboxes()) as boxes:
        if scheduler is None:
            yield Pool(boxes, size or max(1, usable_cores() // max(each.cores for each in configs)))
            return
        from hybrid.cluster.client import connect, slots

        with connect(scheduler) as client:
            # With a size of 1, joblib would do the runs here.
            yield Pool(boxes, max(2, size or slots(client)), client)


def _perform_here(index: int, order: Order, boxes: Sandboxes) -> tuple[int, Record]:
    return index, perform(order, boxes)
