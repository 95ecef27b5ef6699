"""The CNOT cost of each dependency's ESOP, beside the exact K of the same step."""

from typing import Any

from qsp_solve.api.find_dependencies import find_dependencies
from qsp_solve.api.solve_segment import solve_segment
from qsp_solve.batch.study import Named, Row, Study, grouped, raise_if_interrupted, study_of
from qsp_solve.formats.states import as_state
from qsp_solve.logic.dependencies import function_on


def dependencies_study(states: Named[Any], time_limit: float) -> Study:
    return study_of("dependencies", states, _measure, [(time_limit,)], _summarise)


def _measure(name: str, state: Any, time_limit: float) -> list[Row]:
    rows, state = [], as_state(state).truncated()  # the terms on which the dependencies hold
    for found in find_dependencies(state, order=range(state.num_qubits), time_limit=time_limit):
        if not found.support:
            continue
        function = function_on(state.bits[found.qubit], state.bits[list(found.support)])
        table = {
            format(pattern, f"0{len(found.support)}b"): [0, "pi" if value else 0]
            for pattern, value in zip(function.inputs.tolist(), function.outputs, strict=True)
        }
        exact = solve_segment({"rows": table}, time_limit=time_limit)
        raise_if_interrupted(exact)
        rows.append(
            {
                "name": name,
                "qubit": found.qubit,
                "kind": found.kind,
                "controls": len(found.support),
                "terms": len(found.cubes),
                "esop_cnots": found.cnots,
                "best": exact.cnots,
                "lower_bound": exact.lower_bound,
                "proved": exact.status == "optimal",
            }
        )
    return rows


def _summarise(rows: list[Row]) -> list[Row]:
    return [
        {"kind": kind, "steps": len(steps)}
        | {key: sum(step[key] for step in steps) for key in ("esop_cnots", "best", "proved")}
        for kind, steps in grouped(rows, "kind").items()
    ]
