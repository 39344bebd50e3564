"""The checkpoint file. It holds data only, so that reading one runs no code. In order:

the line `hybrid checkpoint 1`, whose number is the format's version;
one line of JSON, padded to a multiple of 8 bytes, which also gives the name and shape of each array;
the arrays, as little-endian doubles;
the SHA-256 digest of all the above.
"""

import hashlib
import io
import json
import math
import os
from dataclasses import asdict, dataclass, field, fields, replace
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from hybrid.formats.files import check_writable, discard_drafts, replacing
from interval.model.errors import ModelError
from interval.search import Array, Frontier

FORMAT_VERSION = 1
MAGIC = b"hybrid checkpoint "
DIGEST_SIZE = 32


@dataclass(frozen=True, slots=True)
class Identity:
    """What a saved proof depends on. `eps_x` is None unless all minimizers are kept.

    `eps_abs` is None where it equals `eps_obj`. A file may lack the last two fields.
    """

    model: str
    eps_obj: float
    eps_eq: float
    eps_x: float | None
    eps_ineq: float = 0.0
    eps_abs: float | None = None


@dataclass(frozen=True, slots=True)
class Totals:
    """The work of all earlier calls."""

    nodes: int = 0
    nfev: int = 0
    seconds: float = 0.0
    history: list[tuple[float, int, float, float]] = field(default_factory=list)
    statistics: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, eq=False)
class Checkpoint:
    """A part is None if no call has produced it yet. `presolved` tells how the frontier was searched."""

    identity: Identity
    totals: Totals = field(default_factory=Totals)
    frontier: Frontier | None = None
    incumbent: Array | None = None
    population: Array | None = None
    presolved: bool = False


def open_checkpoint(path: Path, identity: Identity, former_model: str | None = None) -> Checkpoint:
    """What the file holds for this solve, which may then write to it. No file holds nothing.

    `former_model` is the model's fingerprint as a black box, whose checkpoint holds points and no proof.
    """
    check_writable(path)
    saved = read_checkpoint(path) if os.path.exists(path) else Checkpoint(identity)
    if saved.identity.model == former_model and saved.frontier is None:
        saved = replace(saved, identity=replace(saved.identity, model=identity.model))
    if (difference := _difference(saved.identity, identity)) is not None:
        raise ModelError(f"{path} is the checkpoint of {difference}. Name another file to start again.")
    discard_drafts(path)
    return saved


def _difference(saved: Identity, wanted: Identity) -> str | None:
    if saved.model != wanted.model:
        return "another model"
    if (saved.eps_x is None) != (wanted.eps_x is None):
        return f"a solve {'without' if saved.eps_x is None else 'with'} all_minimizers"
    for name in (each.name for each in fields(Identity)):
        if getattr(saved, name) != getattr(wanted, name):
            return f"a solve with {name}={getattr(saved, name)}, not {getattr(wanted, name)}"
    return None


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    parts: dict[str, Any] = {"incumbent": checkpoint.incumbent, "population": checkpoint.population}
    if (frontier := checkpoint.frontier) is not None:
        parts |= {"boxes": frontier.boxes, "bounds": frontier.bounds, "floor": frontier.floor}
        parts |= _flattened("notes", frontier.notes)
    arrays = {name: np.asarray(part, "<f8", order="C") for name, part in parts.items() if part is not None}
    header = {
        "identity": asdict(checkpoint.identity),
        "totals": asdict(checkpoint.totals),
        "presolved": checkpoint.presolved,
        "arrays": {name: array.shape for name, array in arrays.items()},
    }
    head = b"%s%d\n%s" % (MAGIC, FORMAT_VERSION, json.dumps(header).encode())
    head += b" " * (7 - len(head) % 8) + b"\n"
    digest = hashlib.sha256()
    with replacing(path) as file:
        for chunk in (memoryview(head), *(array.ravel().data for array in arrays.values())):
            digest.update(chunk)
            file.write(chunk)
        file.write(digest.digest())


def read_checkpoint(path: Path) -> Checkpoint:
    way_out = "Name another file, or delete this one to start again."
    try:
        with path.open("rb") as file:
            first_line = file.readline(len(MAGIC) + 10)
            version = first_line.removeprefix(MAGIC).strip()
            if not first_line.startswith(MAGIC) or not version.isdigit():
                raise ModelError(f"{path} is not a checkpoint. {way_out}")
            if int(version) != FORMAT_VERSION:
                raise ModelError(
                    f"{path} is a checkpoint in format {int(version)}, and this version reads format "
                    f"{FORMAT_VERSION}. Resume with the version that wrote it, or name another file."
                )
            return _read_body(first_line, file)
    except ModelError:
        raise
    except OSError as error:
        raise ModelError(
            f"{path}: cannot read the checkpoint ({error.strerror}). Name another file."
        ) from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise ModelError(f"{path}: the checkpoint is damaged. {way_out}") from None


def _read_body(first_line: bytes, file: io.BufferedReader) -> Checkpoint:
    header_line = file.readline()
    rest = np.fromfile(file, np.uint8)
    digest = hashlib.sha256(first_line + header_line)
    digest.update(rest[:-DIGEST_SIZE].data)
    if digest.digest() != rest[-DIGEST_SIZE:].tobytes():
        raise ValueError("wrong digest")

    header = json.loads(header_line)
    numbers = rest[:-DIGEST_SIZE].view("<f8")
    arrays = {}
    for name, shape in header["arrays"].items():
        size = math.prod(shape)
        arrays[name], numbers = numbers[:size].reshape(shape), numbers[size:]
    frontier = None
    if "boxes" in arrays:
        notes = _nested("notes", arrays)
        frontier = Frontier(arrays["boxes"], arrays["bounds"], float(arrays["floor"]), notes)
    identity, totals = Identity(**header["identity"]), Totals(**header["totals"])
    points = arrays.get("incumbent"), arrays.get("population")
    return Checkpoint(identity, totals, frontier, *points, bool(header.get("presolved")))


def _flattened(name: str, value: Any) -> dict[str, Any]:
    """The arrays in nested dictionaries, each named by its path."""
    if not isinstance(value, dict):
        return {name: value}
    return {path: leaf for key in value for path, leaf in _flattened(f"{name}/{key}", value[key]).items()}


def _nested(name: str, arrays: dict[str, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for path, array in arrays.items():
        *branches, leaf = path.split("/")
        reduce(lambda level, key: level.setdefault(key, {}), branches, tree)[leaf] = array
    return dict(tree.get(name, {}))
