"""How an interpretation ends early. No `except Exception`, in a function or in a library, can catch these."""

from collections.abc import Hashable
from enum import Enum, auto
from typing import NoReturn

from interval.model.tracing.recording import refusal


class Cause(Enum):
    """Why an exception is raised. One without a cause may be due to the terms, and stops everything."""

    ORDINARY = auto()  # numbers would raise it too
    DOMAIN = auto()  # and it means that the function has no value here
    DOUBTFUL = auto()  # Python's floats would raise it, but NumPy's would not


def caused(error: Exception, cause: Cause) -> Exception:
    vars(error)["_cause_in_trace"] = cause
    return error


def cause_of(value: object) -> Cause | None:
    return vars(value).get("_cause_in_trace") if isinstance(value, Exception) else None


class Stop(BaseException):
    """The function cannot be traced this way. The fault may be the interpreter's, and not the function's."""

    def __init__(self, error: Exception, is_unsupported: bool = False) -> None:
        self.error = error
        self.is_unsupported = is_unsupported and not isinstance(error, MemoryError)


class Restart(BaseException):
    """An assumption has failed, and the next interpretation will do without it."""


class Assumptions:
    """What is taken for granted until it proves false, such as that a variable is never read again.

    Each is named by a place in the code. Whatever would depend on it being false must call `withdraw` first,
    so an interpretation that reaches its end has relied on true assumptions only.
    """

    def __init__(self) -> None:
        self.withdrawn: set[Hashable] = set()

    def holds(self, assumption: Hashable) -> bool:
        return assumption not in self.withdrawn

    def withdraw(self, assumption: Hashable) -> NoReturn:
        if assumption in self.withdrawn:  # there is no way to do without it
            raise refusal("this changes an object that is still being read elsewhere. Work on a copy.")
        self.withdrawn.add(assumption)
        raise Restart
