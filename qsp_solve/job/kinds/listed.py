"""A state as a list of its terms."""

import math
from typing import Any

import numpy as np

from qsp_solve.bounds.light_cone import least_depth
from qsp_solve.bounds.state_bound import cnot_lower_bound, coupled_lower_bound
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.options import Effort
from qsp_solve.frames.frame import Frame
from qsp_solve.frames.search import plainer_frame
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.problem import Conversion, Kind, Problem
from qsp_solve.mapping.routing import route_preparation
from qsp_solve.mapping.sabre import best_routing
from qsp_solve.simulator.check import verified
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.evolution import Factor, product_of
from qsp_solve.states.listed import State
from qsp_solve.states.separable import separable_parts
from qsp_solve.structured.trees import TreeState


def routed_preparation(problem: Problem[Any], found: Candidate, effort: Effort) -> Candidate:
    if effort == "fast":
        return found.rerouted(route_preparation(found.gates, problem.coupling))
    return found.rerouted(best_routing(found.gates, problem.coupling, problem.options.seed))


def verified_state(
    problem: Problem[Any], found: Candidate, circuit: Circuit
) -> tuple[Circuit, float]:
    return verified(circuit, problem.goal, found.name, problem.infidelity)


def _least_depth(problem: Problem[State]) -> int:
    parts = (
        []
        if problem.infidelity
        else [part for _, part in separable_parts(problem.goal.truncated())]
    )
    bounds = (
        least_depth(p, problem.coupling, bool(TreeState.of(p))) for p in parts if p.num_qubits > 1
    )
    return max(bounds, default=0)


def _plainer_frame(problem: Problem[State]) -> Frame[State] | None:
    state = problem.goal
    if (key := state.bits.tobytes() + state.amplitudes.tobytes()) not in problem.frames:
        problem.frames[key] = plainer_frame(state, problem.deadline.expired)
    return problem.frames[key]


def _truncated(state: State, infidelity: float) -> State:
    kept = state.truncated(math.sqrt(infidelity))
    return State(kept.bits, kept.amplitudes / np.linalg.norm(kept.amplitudes))


def _parts(problem: Problem[State]) -> list[Factor]:
    """Where a part's qubits are not connected, all the parts that it could pass through join it."""
    parts, coupling = separable_parts(problem.goal.truncated()), problem.coupling
    if coupling.is_complete:
        return parts
    regrouped = []
    for numbers in coupling.gathering([q for q, _ in parts], lambda q: coupling.on(q).is_connected):
        qubits, state = product_of([parts[number] for number in numbers])
        regrouped.append((np.sort(qubits), State(state.bits[np.argsort(qubits)], state.amplitudes)))
    return regrouped


LISTED = Kind(
    name="listed state",
    type=State,
    lower_bound=lambda problem: coupled_lower_bound(
        problem.goal, problem.coupling, problem.infidelity, problem.deadline.expired
    ),
    routed=routed_preparation,
    verified=verified_state,
    parts=_parts,
    plainer_frame=_plainer_frame,
    truncated=_truncated,
    conversions=(
        Conversion(Diagram, lambda state: Diagram.of(state, np.arange(state.num_qubits)[::-1])),
    ),
    least_depth=_least_depth,
    device_bound=lambda problem: cnot_lower_bound(
        problem.goal, problem.infidelity, problem.deadline.expired
    ),
)
