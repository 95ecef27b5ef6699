"""Lets a study see the rotation tables that the methods meet."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qsp_solve.segment.table import Table

_seen: ContextVar[list[Table] | None] = ContextVar("seen tables", default=None)


@contextmanager
def watching_tables() -> Iterator[list[Table]]:
    tables: list[Table] = []
    token = _seen.set(tables)
    try:
        yield tables
    finally:
        _seen.reset(token)


def report_table(table: Table) -> None:
    if (tables := _seen.get()) is not None:
        tables.append(table)
