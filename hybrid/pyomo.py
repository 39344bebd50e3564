"""Importing this module gives Pyomo a solver "hybrid", whose results hold the proven bounds.

Pyomo's general interface, "asl:hybrid", takes the bounds only as suffixes that the model declares.
"""

from typing import Any

from pyomo.environ import Block, SolverFactory, SOSConstraint
from pyomo.solvers.plugins.solvers.ASL import ASL

_BOUNDS = ("lower_bound", "upper_bound")


class _Solver(ASL):  # type: ignore[misc]
    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.options.solver = "hybrid"

    def _presolve(self, model: Any, *more: Any, **keywords: Any) -> None:
        """Unless it is told to write them, Pyomo drops the members of sets that no constraint uses."""
        if isinstance(model, Block) and (members := _members_of_sets(model)):
            keywords["export_nonlinear_variables"] = [
                *members,
                *keywords.get("export_nonlinear_variables", ()),
            ]
        super()._presolve(model, *more, **keywords)

    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        """Pyomo kills a solver soon after `timelimit`, so it must stop by itself."""
        if self._timelimit is not None and "time_limit" not in self.options:
            self.options["time_limit"] = self._timelimit
        return super().create_command_line(executable, problem_files)

    def process_output(self, rc: int) -> Any:
        self._suffixes: list[str] = [*self._suffixes, *_BOUNDS]
        results = super().process_output(rc)
        for solution in results.solution:
            for name in _BOUNDS:
                if name in solution.problem:
                    setattr(results.problem, name, solution.problem[name])
        return results


def _members_of_sets(model: Any) -> list[Any]:
    """A .nl file gives a variable one set, and Pyomo would silently take it out of any other."""
    members = {}
    for each in model.component_data_objects(SOSConstraint, active=True):
        for variable in each.get_variables():
            if id(variable) in members or variable.fixed:
                raise ValueError(
                    f"{variable.name}, of {each.name}, is fixed or in two special ordered sets, which a .nl "
                    "file cannot say. Put a new variable in the set, and constrain it to equal this one."
                )
            members[id(variable)] = variable
    return list(members.values())


SolverFactory.register("hybrid", doc="Global optimization with a proof")(_Solver)
