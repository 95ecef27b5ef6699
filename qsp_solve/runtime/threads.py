"""Threads: to stop a solver from outside, to use the cores, and to keep BLAS out of the way."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from threading import Lock, current_thread
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Value = TypeVar("Value")
POLL_SECONDS = 0.02


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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


def in_threads(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """Map over a thread for each core. Inside one of them, it is a plain loop."""
    if current_thread().name.startswith(__name__):
        return list(map(function, items))
    pool = ThreadPoolExecutor(available_cores(), thread_name_prefix=__name__)
    try:
        with one_blas_thread():
            return list(pool.map(function, items))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


_blas_lock = Lock()
_blas_users: list[None] = []
_blas_limits: dict[bool, Any] = {}


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS threads would fight ours for the cores, and their number changes the rounding.

    The limit holds for the whole process, so the last user to leave lifts it.
    """
    with _blas_lock:
        has_scipy = "scipy.linalg" in sys.modules  # it brings a second BLAS
        if has_scipy not in _blas_limits:
            _blas_limits[has_scipy] = _controller(has_scipy).limit(limits=1, user_api="blas")
        _blas_users.append(None)
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users.pop()
            while _blas_limits and not _blas_users:
                _blas_limits.popitem()[1].restore_original_limits()


@cache
def _controller(_has_scipy: bool) -> Any:
    return ThreadpoolController()
