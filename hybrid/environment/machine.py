"""What this process may use of the machine. A container's limits count."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

ASSUMED_MEMORY = 8 * 2**30


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    match _control_group("cpu.max"):
        case (quota, period):
            return max(1, min(cores, round(quota / period)))
    return cores


@contextmanager
def confined_to(cores: int | None) -> Iterator[None]:
    """Let this thread, and those that it starts, run on only so many cores, where the system allows it."""
    if cores is None or cores >= usable_cores() or not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, sorted(allowed)[-cores:])
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def usable_memory() -> int:
    """In bytes."""
    known = hasattr(os, "sysconf")
    installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if known else ASSUMED_MEMORY
    return min([installed, *_control_group("memory.max")])


@cache
def _control_group(name: str) -> tuple[int, ...]:
    """The numbers of one of Linux's limits, or none if it is absent or says `max`."""
    try:
        return tuple(map(int, Path("/sys/fs/cgroup", name).read_text().split()))
    except (OSError, ValueError):
        return ()
