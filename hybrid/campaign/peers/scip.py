"""SCIP, on a model built from our expression graph. It works to a tolerance, so it proves nothing."""

import math
from importlib.metadata import version
from time import perf_counter, process_time
from typing import Any

import numpy as np
import pyscipopt as scip
from pyscipopt.scip import buildGenExprObj

from hybrid.campaign.jobs import Job
from hybrid.campaign.record import CRASHED, UNSUPPORTED, Answer
from hybrid.options import Settings
from hybrid.result import HistoryRow
from interval.model.estimate import estimate
from interval.model.expression import Expression, walk
from interval.model.model import Model, Relation

# SCIP takes a number of this size for infinity.
INFINITY = 1e20
TOO_LARGE = f"a number of {INFINITY:g} or more"
STATUSES = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "precision_limit",
    "timelimit": "time_limit",
    "totalnodelimit": "node_limit",
    "memlimit": "memory_limit",
}


def solve(job: Job, settings: Settings) -> Answer:
    model, solver = job.subject.task().source, scip.Model()
    assert isinstance(model, Model)
    solver.hideOutput()
    try:
        variables = state_model(model, solver)
    except NotImplementedError as error:
        return Answer(status=UNSUPPORTED, message=f"SCIP has no form for {error}", proven=False)
    except Exception as error:
        # PySCIPOpt has no class for it. It comes of a coefficient that SCIP counts as infinite.
        if "error in input data" not in str(error):
            raise
        return Answer(status=UNSUPPORTED, message=f"SCIP has no form for {TOO_LARGE}", proven=False)
    parameters = {
        "limits/gap": settings.eps_obj,
        "limits/absgap": settings.eps_obj,
        "limits/time": min(settings.time_limit or math.inf, INFINITY),
        "limits/totalnodes": settings.node_limit or -1,
        "limits/memory": (settings.memory_limit or 2**60) / 2**20,
        "timing/clocktype": 2,  # wall time: the system calls of its CPU clock can double its time
        "randomization/randomseedshift": job.seed % 2**31,
    }
    solver.setParams(parameters)
    started, cpu_started = perf_counter(), process_time()
    solver.optimizeNogil()
    seconds, cpu_seconds = perf_counter() - started, process_time() - cpu_started
    if (status := solver.getStatus()) == "userinterrupt":
        raise KeyboardInterrupt

    primal, dual = (
        math.copysign(math.inf, bound) if solver.isInfinity(abs(bound)) else bound
        for bound in (solver.getPrimalbound(), solver.getDualbound())
    )
    lower, upper = (primal, dual) if model.maximize else (dual, primal)
    found, nodes = solver.getNSols() > 0, solver.getNTotalNodes()
    return Answer(
        status=STATUSES.get(status, CRASHED),
        message=f"SCIP's status is {status}",
        proven=False,
        lower_bound=lower,
        upper_bound=upper,
        fun=primal if found else None,
        x=[solver.getSolVal(solver.getBestSol(), each) for each in variables] if found else None,
        nodes=nodes,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        history=(HistoryRow(seconds, nodes, lower, upper),),
        versions={"scip": str(solver.version()), "pyscipopt": version("pyscipopt")},
    )


def state_model(model: Model, solver: Any) -> list[Any]:
    """Put the model in the solver, and return its variables."""
    if any(each.outer.lo >= INFINITY or each.outer.hi <= -INFINITY for each in model.variables):
        raise NotImplementedError(TOO_LARGE)
    variables = [
        solver.addVar(
            vtype="I" if each.integer else "C",
            lb=each.outer.lo if math.isfinite(each.outer.lo) else None,
            ub=each.outer.hi if math.isfinite(each.outer.hi) else None,
        )
        for each in model.variables
    ]
    terms: dict[Expression, Any] = {}
    for node in walk(model.roots):
        args = [terms[arg] for arg in node.args]
        if node.op == "variable":
            terms[node] = variables[node.value]
        elif not all(isinstance(arg, float) for arg in args):
            terms[node] = _term(node, args)
        elif math.isnan(number := float(estimate([node], np.empty((1, 0)))[0, 0])):
            raise NotImplementedError(f"an undefined {node.op}")
        elif abs(number) >= INFINITY:
            raise NotImplementedError(TOO_LARGE)
        else:
            terms[node] = number

    for constraint in model.constraints:
        body = scip.Expr() + terms[constraint.body]
        solver.addCons(body == 0 if constraint.relation is Relation.EQUAL else body <= 0)
    if model.objective is not None:
        objective = scip.Expr() + terms[model.objective]
        if not isinstance(objective, scip.Expr):  # SCIP's objective must be linear
            level = solver.addVar(lb=None)
            solver.addCons(objective >= level if model.maximize else objective <= level)
            objective = level
        solver.setObjective(objective, "maximize" if model.maximize else "minimize")
    return variables


def _term(node: Expression, args: list[Any]) -> Any:
    """Linear terms stay `Expr`. The rest become general ones, which PySCIPOpt does not multiply out."""
    first = buildGenExprObj(args[0]) if node.op not in ("add", "sub", "neg") else args[0]
    match node.op, args:
        case "add", _:
            linear = scip.quicksum(arg for arg in args if isinstance(arg, scip.Expr | float))
            return sum((arg for arg in args if not isinstance(arg, scip.Expr | float)), linear)
        case "sub", [a, b]:
            return a - b
        case "neg", [a]:
            return -a
        case ("mul", [float() as factor, a]) | ("mul", [a, float() as factor]):
            return factor * a
        case "div", [a, float() as divisor] if divisor:
            return a / divisor
        case "mul", [_, b]:
            return first * b
        case "div", [_, b] if not isinstance(b, float):
            return first / b
        case "pown", _:
            return first**node.value
        case "powr", _:
            return first**node.value.lo
        case "pow", [_, float() as exponent]:
            return first**exponent
        case "pow", [_, b]:
            return scip.exp(scip.log(first) * b)
        case "min" | "max", [_, b]:
            return (first + b + (1 if node.op == "max" else -1) * abs(first - b)) / 2
        case name, [_] if name in _FUNCTIONS:
            return _FUNCTIONS[name](first)
    raise NotImplementedError(node.op)


_FUNCTIONS: dict[str, Any] = {
    **{name: getattr(scip, name) for name in ("sqrt", "exp", "log", "sin", "cos")},
    "abs": abs,
    "tan": lambda a: scip.sin(a) / scip.cos(a),
    "sinh": lambda a: (scip.exp(a) - scip.exp(-a)) / 2,
    "cosh": lambda a: (scip.exp(a) + scip.exp(-a)) / 2,
    "tanh": lambda a: 1 - 2 / (scip.exp(2 * a) + 1),
    "asinh": lambda a: scip.log(a + scip.sqrt(a**2 + 1)),
    "acosh": lambda a: scip.log(a + scip.sqrt(a**2 - 1)),
    "atanh": lambda a: (scip.log(1 + a) - scip.log(1 - a)) / 2,
}
