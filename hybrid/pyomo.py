"""Importing this module gives Pyomo a solver "hybrid", whose results hold the proven bounds.

Pyomo's general interface, "asl:hybrid", takes the bounds only as suffixes that the model declares.
"""

from typing import Any

from pyomo.environ import SolverFactory
from pyomo.solvers.plugins.solvers.ASL import ASL

_BOUNDS = ("lower_bound", "upper_bound")


class _Solver(ASL):  # type: ignore[misc]
    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.options.solver = "hybrid"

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


SolverFactory.register("hybrid", doc="Global optimization with a proof")(_Solver)
