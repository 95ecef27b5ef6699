"""Methods side by side on states."""

from functools import partial
from typing import Any

from qsp_solve.core.errors import InputError
from qsp_solve.core.options import require_effort
from qsp_solve.core.state import State
from qsp_solve.methods.registry import find_method
from qsp_solve.preparation import prepare
from qsp_solve.studies.study import Row, Study, grouped, raise_if_interrupted

DEFAULT_METHODS = ["qubit-reduction", "cardinality-reduction", "dependency", "beam", "auto"]


def methods_study(states: list[tuple[str, State]], methods: list[str], **options: Any) -> Study:
    require_effort(options["effort"])
    for method in methods:
        find_method(method)
    tasks = [
        (name, partial(_measure, name, state, method, options))
        for name, state in states
        for method in methods
    ]
    return Study("methods", list(tasks), _summarise)


def _measure(name: str, state: Any, method: str, options: dict[str, Any]) -> list[Row]:
    fields = ("cnots", "lower_bound", "status", "seconds")
    try:
        result = prepare(state, method=method, **options)
    except InputError:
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
