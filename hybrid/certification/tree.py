"""A proof while it grows. It is whole at any moment, since an open leaf closes at the least bound of all."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO, Any


@dataclass(slots=True, eq=False)
class Branch:
    """`bound` holds throughout the box. `body` has the place of its steps in the spool, and its two parts."""

    bound: float
    body: tuple[int, int, tuple["Branch", ...]] = (0, 0, ())


def encode(steps: Iterable[Any]) -> bytes:
    return "".join(json.dumps(step, separators=(",", ":"), allow_nan=False) + "\n" for step in steps).encode()


class Spool:
    """Boxes are searched by their bounds but written depth first, so their steps wait in a file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def fill(self, branch: Branch, steps: list[Any], parts: tuple[Branch, ...] = ()) -> None:
        """One assignment changes the tree, so that Ctrl-C cannot leave it half done."""
        start = self._file.seek(0, 2)
        branch.body = start, self._file.write(encode(steps)), parts

    def text(self, root: Branch) -> Iterator[bytes]:
        for branch in branches(root):
            start, length, parts = branch.body
            self._file.seek(start)
            yield self._file.read(length) + (b"" if parts else b'["close"]\n')


def branches(root: Branch) -> Iterator[Branch]:
    pending = [root]
    while pending:
        yield (branch := pending.pop())
        pending += reversed(branch.body[2])


def proven(root: Branch) -> float:
    return min(branch.bound for branch in branches(root) if not branch.body[2])
