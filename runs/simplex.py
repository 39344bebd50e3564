"""What a warm solve of a box's linear program costs in the core, and in HiGHS called from Python.

python runs/simplex.py MODEL ...

HiGHS gets the root's relaxation, and solves it again after each split of a fractional variable. The core's
figure is all the time that the search spends on 300 boxes, divided by its solves.
"""

import math
import sys
import time
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from hybrid.inputs.task import read_task
from hybrid.options import Settings
from interval import _core
from interval.program import Program

BOXES, NO_LIMIT = 300, 2**62


def in_highs(search: _core.BranchAndCut, integer: Any) -> tuple[float, float]:
    """Microseconds and iterations for each solve."""
    _, box, (*rows, objective) = search.describe_root()
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "presolve": "off", "threads": 1}.items():
        highs.setOptionValue(name, value)
    highs.addVars(len(box), *box.T.copy())
    highs.changeColsCost(len(objective[0]), objective[0], [c.hi for c in objective[1]])
    for columns, coefficients, allowed in rows:
        highs.addRow(allowed.lo, allowed.hi, len(columns), columns, [c.hi for c in coefficients])
    highs.run()
    x = np.array(highs.getSolution().col_value)[: len(integer)]
    fractional = np.flatnonzero(integer & (np.abs(x - np.rint(x)) > 1e-6)).tolist()
    started, iterations = time.process_time(), 0
    for j in fractional:
        for part in ((box[j, 0], math.floor(x[j])), (math.ceil(x[j]), box[j, 1])):
            highs.changeColBounds(j, *part)
            highs.run()
            np.array(highs.getSolution().row_dual)
            iterations += highs.getInfo().simplex_iteration_count
        highs.changeColBounds(j, *box[j])
    return 1e6 * (time.process_time() - started) / (2 * len(fractional)), iterations / (2 * len(fractional))


def in_core(search: _core.BranchAndCut) -> tuple[float, float]:
    started, solves, iterations = time.process_time(), search.solves, search.iterations
    while search.nodes < BOXES and search.open_boxes:
        search.advance(60, BOXES - search.nodes, NO_LIMIT)
        search.take_suggestions()
    solves = search.solves - solves
    return 1e6 * (time.process_time() - started) / solves, (search.iterations - iterations) / solves


if __name__ == "__main__":
    print("| Model | Core, µs | Iterations | HiGHS, µs | Iterations |\n| --- | --- | --- | --- | --- |")
    for path in map(Path, sys.argv[1:]):
        program = Program(read_task(path, Settings()).source, 1e-8)  # type: ignore[arg-type]
        search = _core.BranchAndCut(program.simplified.compile(), _core.Settings())
        search.advance(60, 1, NO_LIMIT)
        theirs, ours = in_highs(search, program.integer), in_core(search)
        print(f"| {path.stem} |", " | ".join(f"{each:.0f}" for each in (*ours, *theirs)), "|")
