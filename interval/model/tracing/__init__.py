"""Running NumPy code on terms in place of numbers, so that it builds its own expression graph."""

from interval.model.tracing.arrays import TermArray, run_ufunc, scalar_attribute
from interval.model.tracing.complexes import Complex
from interval.model.tracing.routines import run_routine
from interval.model.tracing.term import Term

# NumPy looks for its hooks on the classes, but they are written in terms of those classes.
for _class in (Term, Complex, TermArray):
    _class.__array_ufunc__, _class.__array_function__ = run_ufunc, run_routine  # type: ignore[method-assign, union-attr]
Term.__getattr__ = scalar_attribute
