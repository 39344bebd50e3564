"""Runs on the workers of a Dask cluster."""

import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from distributed import get_client, get_worker

from hybrid.campaign.jobs import Job
from hybrid.campaign.perform import Order, perform
from hybrid.campaign.record import Record
from hybrid.campaign.sandbox import Sandboxes
from hybrid.cluster.client import slots
from interval.model.errors import ModelError

# Seconds between two questions to the scheduler: whether a run is still wanted, or a worker has joined.
WATCH_PERIOD = 0.5
_of_thread = threading.local()


def results_from_cluster(
    client: Any, jobs: Sequence[Job], at_once: int | None
) -> Generator[tuple[Job, Record], None, None]:
    """As they finish. Without `at_once`, each thread of the cluster has a run, however many join it."""
    waiting = list(reversed(jobs))
    running: dict[Any, Job] = {}
    ended: SimpleQueue[Any] = SimpleQueue()
    try:
        while waiting or running:
            room = (at_once or max(1, slots(client))) - len(running)
            for _ in range(min(room, len(waiting))):
                future = client.submit(_perform_on_worker, waiting[-1], pure=False)
                running[future] = waiting.pop()
                future.add_done_callback(ended.put)
            with suppress(Empty):
                future = ended.get(timeout=WATCH_PERIOD)
                yield running.pop(future), future.result()
                future.release()
    except Exception as error:
        raise ModelError(
            f"The cluster has failed ({type(error).__name__}: {error}). "
            "What has finished is saved, and the same command does the rest."
        ) from None
    finally:
        for future in running:
            future.release()


def _perform_on_worker(job: Job) -> Record:
    """Dask cannot stop a task that has begun, so the task stops itself once the scheduler has dropped it."""
    worker: Any = get_worker()
    client: Any = get_client()
    key, address = worker.get_current_task(), worker.address
    boxes = vars(_of_thread).pop("boxes", None) or Sandboxes()
    ended, cancelled = threading.Event(), threading.Event()

    def is_wanted() -> bool:
        try:
            return key in client.processing([address])[address]
        except OSError:  # the scheduler may be only busy
            return True
        except Exception:  # it is gone, or has given this worker up
            return False

    def watch() -> None:
        while not ended.wait(WATCH_PERIOD):
            if not is_wanted():
                cancelled.set()
                boxes.close()
                return

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        record = perform(Order(job, None, None), boxes)
    finally:
        ended.set()
        watcher.join()
    if cancelled.is_set():
        raise RuntimeError("the run was cancelled")
    _of_thread.boxes = boxes
    return record
