"""Methods side by side on states or on isometries."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qsp_solve.api.prepare import prepare
from qsp_solve.batch.study import (
    Named,
    Row,
    Study,
    grouped,
    raise_if_interrupted,
    require_valid,
    study_of,
)
from qsp_solve.compare.isometries import checked_options, synthesize_by
from qsp_solve.core.errors import InputError
from qsp_solve.core.result import Result
from qsp_solve.synthesis.heuristic import method_named

DEFAULT_METHODS = ["qubit-reduction", "cardinality-reduction", "dependency", "beam", "auto"]


def methods_study(states: Named[Any], methods: list[str], **options: Any) -> Study:
    if all(callable(method_named(text)) for text in methods):
        methods = [*methods, "auto"]  # something to set them beside
    variants = [(text, options | {"method": method_named(text)}) for text in methods]
    for _, own in variants:
        require_valid(own)
    return study_of("methods", states, _measure, variants, _summarise)


def isometries_study(goals: Named[Any], methods: list[str], **options: Any) -> Study:
    for method in methods:
        checked_options(method, **options)
    variants = [(method, options) for method in methods]
    return study_of("methods", goals, _measure_isometry, variants, _summarise)


def _measure(name: str, state: Any, method: str, options: dict[str, Any]) -> list[Row]:
    return _rows(name, method, partial(prepare, state, **options), callable(options["method"]))


def _measure_isometry(name: str, goal: Any, method: str, options: dict[str, Any]) -> list[Row]:
    return _rows(name, method, partial(synthesize_by, goal, method, **options))


def _rows(name: str, method: str, run: Callable[[], Result], is_own: bool = False) -> list[Row]:
    fields = ("cnots", "depth", "lower_bound", "status", "seconds")
    try:
        result = run()
    except InputError:
        if is_own:  # its author needs the cause
            raise
        return [{"name": name, "method": method, **dict.fromkeys(fields), "status": "out of reach"}]
    raise_if_interrupted(result)
    return [{"name": name, "method": method} | {field: getattr(result, field) for field in fields}]


def _summarise(rows: list[Row]) -> list[Row]:
    done = [row for row in rows if row["cnots"] is not None]
    fewest = {
        name: min(run["cnots"] for run in runs) for name, runs in grouped(done, "name").items()
    }
    return [
        {
            "method": method,
            "prepared": len(runs),
            "fewest_on": sum(run["cnots"] == fewest[run["name"]] for run in runs),
            "total_cnots": sum(run["cnots"] for run in runs),
            "total_seconds": sum(run["seconds"] for run in runs),
        }
        for method, runs in grouped(done, "method").items()
    ]
