"""Certificates made by hand, and attempts to get a false one confirmed on random models.

    python -m tests.support.certificates FIRST_SEED COUNT

Each model has points that Arb proves feasible. No step may lose one of them, and no bound may pass one.
"""

import json
import math
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from itertools import count

import numpy as np
from flint import ctx

from hybrid.certification.estimates import below
from hybrid.certification.prover import Prover
from hybrid.certification.tree import Spool
from hybrid.verification.lifting import Lifted
from hybrid.verification.proof import Flaw, replay
from hybrid.verification.rules import PRECISION, Box
from hybrid.verification.taylor import second_order
from interval import Interval
from tests.support.trial import EPS_EQ, Trial, minimized_value


def read_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def write_lines(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


def holds(model, bound, lines, eps_eq=EPS_EQ, eps_ineq=0.0):
    try:
        replay(model, eps_eq, eps_ineq, bound, enumerate(lines, start=2))
    except Flaw:
        return False
    return True


def prove(model, x, target, looks):
    """The bound and the lines of a second pass that may look at its clock so many times."""
    clock = count(looks, -1)
    with ctx.workprec(PRECISION), np.errstate(all="ignore"), tempfile.TemporaryFile() as file:
        prover = Prover(Lifted(model, EPS_EQ, 0.0), x, target, Spool(file), 10**9)
        prover.run(lambda: next(clock))
        steps = [json.loads(line) for piece in prover.text() for line in piece.splitlines()]
        return prover.bound(), prover.lifted.lines + steps


def mutated(lines, chance):
    lines = json.loads(json.dumps(lines))
    for _ in range(chance.randint(1, 3)):
        places = [i for i, line in enumerate(lines) if line[0] != "node"] or [0]
        at, kind = chance.choice(places), chance.random()
        if kind < 0.2 and len(lines) > 1:
            del lines[at]
        elif kind < 0.3:
            lines.insert(at, json.loads(json.dumps(chance.choice(lines))))
        elif numbers := list(_numbers(lines[at])):
            owner, i = chance.choice(numbers)
            old = owner[i]
            news = [0.0, -old, old * 2, old * 1e9, old + 1e-3, old - 1e-3, old + 1.0]
            new = max(0, old + chance.choice([-1, 1])) if type(old) is int else chance.choice(news)
            owner[i] = new if math.isfinite(new) else old
    return lines


def _numbers(value):
    for i, each in enumerate(value):
        if type(each) is list:
            yield from _numbers(each)
        elif type(each) is not str:
            yield value, i


def mislead(trial, counts, looks=150):
    """The pass aims too high. What it reaches must replay, and no mutant may go further."""
    least = float(trial.least) if abs(trial.least) < 1e200 else 0.0
    x = min(trial.witnesses, key=lambda pair: pair[1])[0] if trial.witnesses else None
    for target in (least - 1e-6 * max(1, abs(least)), least + 1e-3 * max(1, abs(least)), math.inf):
        bound, lines = prove(trial.model, x, target, looks)
        assert holds(trial.model, bound, lines), f"the checker refuses the proof of {bound}"
        assert bound <= trial.least, f"{bound} is proven, but a point has {float(trial.least)}"
        counts["tight"] += abs(bound - least) <= 1e-5 * max(1, abs(least))
        counts.update({line[0] for line in lines})
        false = math.nextafter(math.nextafter(least, math.inf), math.inf)
        for _ in range(3 * (false > trial.least)):
            assert not holds(trial.model, false, mutated(lines, trial.chance)), "a false bound is confirmed"
            counts["mutants"] += 1


def corner(trial, counts):
    """Close to a feasible point every plane is nearly tight, so a faulty one soon cuts it off."""
    chance = trial.chance
    for x, _ in trial.witnesses:
        least, most = minimized_value(trial.model, x)
        variables = []
        for variable, t in zip(trial.model.variables, x.tolist(), strict=True):
            left, right = (chance.choice([0, 1e-9, 1e-3, 0.1, 1, 10]) for _ in range(2))
            side = variable.outer & Interval(t - left, t + right)
            variables.append(variable if variable.inner.is_empty else replace(variable, outer=side))
        with ctx.workprec(PRECISION):
            lifted = Lifted(replace(trial.model, variables=tuple(variables)), EPS_EQ, 0.0)
            box = Box(lifted)
            places = {k: int(line[3][0]) for k, line in enumerate(lifted.lines) if line[1] == "variable"}
            places = {k: i for k, i in places.items() if not variables[i].inner.is_empty}
            # A copy that is narrowed to the point encloses the value of each node there.
            exact = box.part(0, -math.inf, math.inf)
            for k, i in places.items():
                exact.narrow(k, x[i], x[i])
            for k in lifted.nodes:
                box.propagate(k)
                exact.propagate(k)
            assert not exact.empty, "the point is not feasible in the lifted model"
            assert exact.lo[lifted.objective] <= most, "the lifted objective is too large"
            assert exact.hi[lifted.objective] >= least, "the lifted objective is too small"
            for _ in range(40):
                _random_step(box, lifted, chance)
                assert not box.empty, "a feasible point is lost"
                assert all(box.lo[k] <= exact.hi[k] and exact.lo[k] <= box.hi[k] for k in lifted.nodes)
                k = chance.choice(list(lifted.nodes))
                box.narrow(k, *chance.choice([(exact.lo[k], math.inf), (-math.inf, exact.hi[k])]))
        counts["corners"] += 1


def _random_step(box, lifted, chance):
    def near(k):
        lo, hi = max(box.lo[k], -1e6), min(box.hi[k], 1e6)
        return chance.choice([lo, hi, chance.uniform(lo, hi), lo - 1])

    k = chance.choice(list(lifted.nodes))
    node, kind, weight = lifted.nodes[k], chance.random(), chance.choice([-2.0, -1.0, 0.5, 1.0])
    if kind < 0.2 or not node.args:
        box.propagate(k)
    elif kind < 0.7:
        is_chord = node.op == "sum" or (node.op != "product" and chance.random() < 0.5)
        box.combine([[k, weight, *([] if is_chord else map(near, node.args))]])
    else:
        scope = below(lifted, [k])
        leaves = [j for j in scope if chance.random() < (0.9 if lifted.nodes[j].op == "variable" else 0.1)]
        weights = [[k, weight, 0.0], [chance.choice(scope), 0.0, chance.choice([0.0, 1.0])]]
        factor = [[chance.uniform(-1, 1) for _ in leaves] for _ in leaves[: chance.randint(0, 1)]]
        second_order(box, weights, [[j, near(j)] for j in leaves], factor)


def hunt(seeds, attempts=(corner, mislead)):
    counts = Counter()
    for seed in seeds:
        trial = Trial(seed)
        try:
            for attempt in attempts:
                attempt(trial, counts)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    return counts


if __name__ == "__main__":
    first, number = map(int, sys.argv[1:])
    print(dict(hunt(range(first, first + number))))
