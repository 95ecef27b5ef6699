"""Runs a solver in a thread, so that the time limit and Ctrl-C can stop it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Value = TypeVar("Value")
POLL_SECONDS = 0.02


def run_stoppable(
    solve: Callable[[], Value], stop: Callable[[], object], expired: Callable[[], bool]
) -> Value:
    """Return `solve()`, calling `stop()` from this thread once `expired()` holds."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solve)
        try:
            while not wait([future], POLL_SECONDS).done and not expired():
                pass
        finally:
            while not future.done():  # a stop that comes before the solver has started is lost
                stop()
                wait([future], POLL_SECONDS)
        return future.result()
