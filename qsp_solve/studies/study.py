"""A comparison as independent tasks, each of which gives rows of one table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]
Task = Callable[[], list[Row]]


@dataclass(frozen=True)
class Study:
    """`tasks` are named, so that a failure can be reported. `summarise` sees all of their rows."""

    kind: str
    tasks: list[tuple[str, Task]]
    summarise: Callable[[list[Row]], list[Row]]


def grouped(rows: list[Row], key: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def raise_if_interrupted(result: Any) -> None:
    """A run that Ctrl-C cut short is no measurement."""
    if result.interrupted:
        raise KeyboardInterrupt
