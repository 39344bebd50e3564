"""A failure is one message on standard error, with no traceback. Bad input has the exit code 2."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import click

INTERRUPTED = 130


class BadInput(click.ClickException):
    exit_code = 2


@contextmanager
def reporting_failures() -> Iterator[None]:
    """For those that any command may meet."""
    try:
        yield
    except (MemoryError, ImportError) as error:
        # A library that finds no room fails to load, in the words of the system's loader.
        if isinstance(error, ImportError) and not re.search("map segment|allocate memory", str(error)):
            raise
        raise BadInput("out of memory. Make the model smaller, or give this process more.") from None
    except RuntimeError as error:
        from interval.model.errors import ContradictionError

        if isinstance(error, ContradictionError):
            raise click.ClickException(str(error)) from None
        raise


@contextmanager
def refusing(kind: type[Exception], place: str = "") -> Iterator[None]:
    """Report an exception of this kind as bad input."""
    try:
        yield
    except kind as error:
        raise BadInput(f"{place}: {error}" if place else str(error)) from error
