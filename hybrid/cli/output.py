"""A command's answer, on standard output."""

import json
from typing import Any

import click

from hybrid.cli.errors import BadInput


def print_answer(answer: Any, as_json: bool | None) -> None:
    """A result is printed whole, since it does not outlive the command."""
    as_text = getattr(answer, "to_text", answer.__str__)
    try:
        click.echo(json.dumps(answer.to_json(), allow_nan=False) if as_json else as_text())
    except BrokenPipeError:  # click ends quietly, as a reader such as `head` expects
        raise
    except OSError as error:
        raise BadInput(f"cannot write the result ({error.strerror}).") from None
