"""What the methods leave in a checkpoint. It fits only the very model that they worked on."""

import hashlib

import numpy as np

from interval.presolve.flat import FlatModel
from interval.search import Array
from interval.structure.method import Method, Notes
from interval.structure.sums import ends

VERSION = 1  # of the notes, and of the way that a model is cut into pieces


def save_methods(model: FlatModel, methods: list[Method]) -> Notes:
    saved = {each.saved_as: each.save() | {"lower_bound": each.lower_bound} for each in methods}
    return saved | {"seal": _seal(model)} if saved else {}


def restore_methods(model: FlatModel, methods: list[Method], notes: Notes) -> None:
    """Other options, or another version, can presolve a model in another way. The methods then start anew."""
    if notes and np.array_equal(notes.get("seal", ()), _seal(model)):
        for method in methods:
            if saved := notes.get(method.saved_as):
                method.restore(saved)
                method.lower_bound = float(saved["lower_bound"])


def _seal(model: FlatModel) -> Array:
    nodes = [
        (index, op, operands, [ends(each) for each in (*coefficients, parameter)])
        for index in sorted(model.graph.reach(model.roots))
        for op, operands, coefficients, parameter in [model.graph.nodes[index]]
    ]
    domain = [(ends(each.outer), each.integer) for each in model.variables]
    sets = [ends(each.outer) for each in model.conditions]
    digest = hashlib.sha256(repr((VERSION, domain, nodes, model.roots, sets)).encode()).digest()
    return np.frombuffer(digest, "<u4").astype(float)
