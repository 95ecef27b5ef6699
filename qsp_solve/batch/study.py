"""A comparison or a batch as independent tasks, each of which gives rows of one table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from qsp_solve.api.prepare import prepare
from qsp_solve.api.prepare_many import fail_with
from qsp_solve.core.errors import InputError

Row = dict[str, Any]
Task = Callable[[], list[Row]]
Item = TypeVar("Item")
Named = list[tuple[str, Item | InputError]]  # an input that could not be read is its error


@dataclass(frozen=True)
class Study:
    """`tasks` are named, so that a failure can be reported. `summarise` sees all of their rows.

    `keep` sees a task's rows as it finishes, and gives those to record. `is_intact` says whether
    recorded rows still spare the task.
    """

    kind: str
    size: int
    tasks: Iterable[tuple[str, Task]]
    summarise: Callable[[list[Row]], list[Row]]
    keep: Callable[[list[Row]], list[Row]] = list
    is_intact: Callable[[list[Row]], bool] = lambda _: True


def study_of(
    kind: str,
    inputs: Named[Any],
    measure: Callable[..., list[Row]],
    variants: Iterable[tuple[Any, ...]],
    summarise: Callable[[list[Row]], list[Row]],
) -> Study:
    """One task `measure(name, input, *variant)` for each input and variant."""
    tasks: list[tuple[str, Task]] = []
    variants = list(variants)
    for name, item in inputs:
        if isinstance(item, InputError):
            tasks.append((name, partial(fail_with, item)))
        else:
            tasks += [(name, partial(measure, name, item, *variant)) for variant in variants]
    return Study(kind, len(tasks), tasks, summarise)


def grouped(rows: list[Row], key: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def require_valid(options: dict[str, Any]) -> None:
    """Refuse bad options of `prepare` at no cost. A user's own method is not called for it."""
    is_own = callable(options.get("method")) and options.get("max_cnots") is None
    checked: dict[str, Any] = options | {"method": "auto"} if is_own else options
    if checked.get("start") is not None:
        checked = checked | {"start": [1, 0]}
    prepare([1, 0], **checked)


def raise_if_interrupted(result: Any) -> None:
    """A run that Ctrl-C cut short is no measurement."""
    if result.interrupted:
        raise KeyboardInterrupt
