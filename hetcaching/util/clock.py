"""A time limit that reaches into slow steps, such as evaluating a large table.

Inside `with limit(seconds)`, `check` and `batches` raise `OutOfTime` once the time is up, and so
does all that calls them: a table's `miss` and `gains`, and the solvers' steps. Nothing here catches
it. A solver that can stop early says so with `except OutOfTime`, and returns what it has so far.
Outside a limit nothing is raised, and only `solve_joint` opens one.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from . import checks

_deadline = ContextVar("deadline", default=math.inf)  # each thread has its own


class OutOfTime(Exception):
    """The time of the enclosing `limit` is up."""


@contextmanager
def limit(seconds: float) -> Iterator[None]:
    """Give the block these seconds, or what is left of an outer limit if that is less."""
    token = _deadline.set(min(time.monotonic() + seconds, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def check() -> float:
    """Return the seconds that are left, or raise `OutOfTime` if there are none."""
    left = _deadline.get() - time.monotonic()
    if left <= 0:
        raise OutOfTime
    return left


def batches(count: int, size: int) -> Iterator[slice]:
    """Cut range(count) into slices, with a `check` before each."""
    for start in range(0, count, size):
        check()
        yield slice(start, start + size)


def checked_limit(time_limit: float) -> float:
    """Return the argument `time_limit`, in seconds. It may be infinite."""
    endless = isinstance(time_limit, float) and time_limit == math.inf
    return time_limit if endless else checks.number("time_limit", time_limit)
