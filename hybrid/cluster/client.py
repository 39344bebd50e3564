"""The connection to a Dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from typing import TYPE_CHECKING, Any

from hybrid.environment.extras import require
from interval.model.errors import ModelError

if TYPE_CHECKING:
    from distributed import Client

PACKAGE = "hybrid-interval-optimizer"


@contextmanager
def connect(address: str) -> Iterator["Client"]:
    """Waits for a first worker. Dask's own configuration applies, and so its TLS and its time-outs."""
    require("dask")
    import distributed

    open_client: Any = distributed.Client
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        client = open_client(address, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ModelError(
            f"No Dask scheduler answers at {address!r} ({error}). "
            "Start one with `dask scheduler --host 127.0.0.1`, and give tcp://127.0.0.1:8786."
        ) from None
    try:
        if not slots(client):
            logging.getLogger("hybrid").warning("Waiting for a worker. Start one: dask worker %s", address)
            client.wait_for_workers(1)
        _check_versions(client, address)
        yield client
    finally:
        # A client that has lost its scheduler logs a long traceback as it closes.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        client.close()
        log.disabled = was_disabled


def _check_versions(client: Any, address: str) -> None:
    """A proof must not be pieced together by different programs."""
    way_out = f"Install {PACKAGE} {_version()} for the scheduler and for every worker."
    try:
        versions = {client.run_on_scheduler(_version), *client.run(_version).values()}
    except Exception as error:
        raise ModelError(f"The cluster at {address} cannot run this program ({error}). {way_out}") from None
    if others := versions - {_version()}:
        raise ModelError(f"The cluster at {address} has version {others.pop()}. {way_out}")


def _version() -> str:
    try:
        return version(PACKAGE)
    except PackageNotFoundError:
        return "from source"


def slots(client: Any) -> int:
    """How many tasks the cluster can do at once."""
    return int(sum(client.nthreads().values()))
