"""Tracing one function: the ways to do it, in order, and the message if none works."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from interval.model.errors import ModelError, TraceError
from interval.model.model import Variable
from interval.model.tracing.arrays import flat, term_array
from interval.model.tracing.branching.explorer import Explorer
from interval.model.tracing.branching.stops import Assumptions, Stop
from interval.model.tracing.checks import SAMPLES, Comparison, call, sample
from interval.model.tracing.interpreter.bytecode import IS_KNOWN, unknown_python
from interval.model.tracing.interpreter.cleanup import terms_removed
from interval.model.tracing.interpreter.glance import is_self_contained
from interval.model.tracing.interpreter.operations import Mode
from interval.model.tracing.interpreter.run import interpreted
from interval.model.tracing.places import place_of_error, place_of_function
from interval.model.tracing.recording import Recording, recorded
from interval.model.tracing.stand_ins import callable_with_stand_ins
from interval.model.tracing.term import Term

# How a function may say that it is undefined at a point.
UNDEFINED = (ArithmeticError, ValueError)
WAY_OUT = 'Or pass mode="evolution" for an answer without proof.'
_COMPARISONS: ContextVar[list[Comparison] | None] = ContextVar("comparisons", default=None)


def trace(
    function: Callable[..., Any],
    args: Sequence[Any],
    variables: Sequence[Variable],
    x: Sequence[Term],
    worst: float | None = None,
) -> list[Any]:
    """The entries of `function(x, *args)`: terms, conditions and numbers.

    A branch that returns `worst`, which is an infinity, counts as outside the domain.
    """
    tracer = _Tracer(function, args, variables, x, worst)
    try:
        entries, comparison = tracer.first_success()
    except MemoryError:
        raise
    except Exception as error:
        raise _explained(error, function, args, variables) from error
    if (comparisons := _COMPARISONS.get()) is not None:
        comparisons.append(comparison)
    return entries


@contextmanager
def kept_comparisons() -> Iterator[list[Comparison]]:
    """Gathers each function that is traced meanwhile with its trace, for `check_answer`."""
    comparisons: list[Comparison] = []
    token = _COMPARISONS.set(comparisons)
    try:
        yield comparisons
    finally:
        _COMPARISONS.reset(token)


def check_answer(comparisons: Sequence[Comparison], point: Sequence[float]) -> None:
    for comparison in comparisons:
        try:
            comparison.check_answer(point)
        except TraceError as error:
            place, line = place_of_function(comparison.function)
            raise TraceError(f"{place}: the answer is void, since {error} {WAY_OUT}{line}") from None


def failure(error: BaseException, function: Any = None) -> ModelError:
    """For an error that the user's code raises by itself."""
    place, line = place_of_error(error, function)
    cause = str(error) if isinstance(error, ModelError) else f"{type(error).__name__}: {error}"
    if isinstance(error, IndexError) or "values to unpack" in cause:
        cause += ". Is there one pair of bounds for each variable?"
    return ModelError(f"{place}: {cause}{line}")


class _Tracer:
    """The first way that works decides the graph, so a way that is added must come last.

    A native call is the fastest, but it works on the user's own objects. So it is for functions that plainly
    leave them alone, and otherwise only for what the interpreter cannot read.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        args: Sequence[Any],
        variables: Sequence[Variable],
        x: Sequence[Term],
        worst: float | None,
    ) -> None:
        self._function, self._args, self._variables, self._x, self._worst = (
            function,
            args,
            variables,
            x,
            worst,
        )

    def first_success(self) -> tuple[list[Any], Comparison]:
        is_native = is_self_contained(self._function, self._args)
        if not (is_native or IS_KNOWN):
            raise unknown_python()
        for mode in (Mode.PLAIN, Mode.STAND_INS):
            try:
                return self._checked(self._without_branches(mode, is_native), is_strict=False)
            except Exception as error:
                if type(error) in (ModelError, MemoryError):  # a limit, which each way would meet
                    raise
                if mode is Mode.STAND_INS and not IS_KNOWN:
                    raise unknown_python().with_traceback(error.__traceback__) from None
        return self._with_branches()

    def _with_branches(self) -> tuple[list[Any], Comparison]:
        try:
            return self._checked(self._interpreted(Mode.BRANCHES), is_strict=True)
        except (Stop, ModelError) as stop:
            error = stop.error if isinstance(stop, Stop) else stop
            if type(error) is ModelError and str(error).startswith(
                "over the limit"
            ):  # a black box still runs
                raise TraceError(f"with its branches written out, this function is {error}") from None
            raise error from None

    def _without_branches(self, mode: Mode, is_native: bool) -> list[Any]:
        if not is_native:
            try:
                return self._interpreted(mode)
            except Stop as stop:
                if not stop.is_unsupported:
                    raise stop.error from None
        function = self._function if mode is Mode.PLAIN else callable_with_stand_ins(self._function)
        may_be_nan = Explorer(self._variables, Assumptions()).may_be_nan
        cleanup = nullcontext() if is_native else terms_removed(self._function, self._args)
        with cleanup, recorded(Recording(is_basic=True, may_be_nan=may_be_nan)):
            return flat(function(term_array(list(self._x)), *self._args))

    def _interpreted(self, mode: Mode) -> list[Any]:
        return interpreted(self._function, self._args, self._variables, self._x, mode, self._worst)

    def _checked(self, entries: list[Any], is_strict: bool) -> tuple[list[Any], Comparison]:
        comparison = Comparison(self._function, self._args, self._variables, entries, is_strict)
        comparison.check_samples()
        return entries, comparison


def _explained(
    error: Exception, function: Callable[..., Any], args: Sequence[Any], variables: Sequence[Variable]
) -> ModelError:
    if not isinstance(error, ModelError):
        failures = []
        for seed in range(SAMPLES):
            try:
                call(function, args, sample(variables, seed))
                break
            except MemoryError:
                raise
            except Exception as on_numbers:
                failures.append(on_numbers)
        else:
            return failure(failures[0], function)
    place, line = place_of_error(error, function)
    if isinstance(error, ModelError):
        return (TraceError if isinstance(error, TraceError) else ModelError)(
            f"{place}: {error}{f' {WAY_OUT}' if isinstance(error, TraceError) else ''}{line}"
        )
    return TraceError(
        f"{place}: this runs on numbers, but cannot be traced ({type(error).__name__}: {error}). "
        f"Write it with the functions in docs/models.md. {WAY_OUT}{line}"
    )
