"""The line that shows on standard error where a solve stands."""

import random
import sys
from importlib import import_module
from time import perf_counter
from typing import TYPE_CHECKING

from hybrid.progress import Progress

if TYPE_CHECKING:
    from rich.live import Live

# Seconds before the first line, between two redrawings on a terminal, and between two lines of a log.
FIRST_LINE, REDRAW_PERIOD, LOG_PERIOD = 0.25, 0.1, 5.0


def _import_rich() -> None:
    """Its import draws from the global generator, which the caller may have seeded."""
    if "rich.style" not in sys.modules:
        state = random.getstate()
        import_module("rich.style")
        random.setstate(state)


class ProgressLine:
    """On a terminal it is redrawn in place, and erased at the end. A short solve shows nothing."""

    def __init__(self, label: str = "") -> None:
        self._label = label
        self._live: Live | None = None
        self._due = perf_counter() + FIRST_LINE

    def write(self, progress: Progress | str) -> None:
        if (now := perf_counter()) < self._due:
            return
        _import_rich()
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            console = Console(stderr=True, force_jupyter=False)
            self._live = Live(
                console=console,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
        line = Text(f"{self._label}\n{progress}".lstrip(), no_wrap=True, overflow="ellipsis")
        if self._live.console.is_interactive:
            self._live.start()
            self._live.update(line, refresh=True)
            self._due = now + REDRAW_PERIOD
        else:
            self._live.console.print(line)
            self._due = now + LOG_PERIOD

    def close(self) -> None:
        if self._live is not None:
            self._live.stop()
